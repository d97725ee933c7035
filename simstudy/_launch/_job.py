"""One run of one config: do the work, say how it went, and write the report."""

import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rich.filesize import decimal

from simstudy._launch._until import fill_until, stopping_rule
from simstudy._shell import command
from simstudy._terminal import duration, print_table, progress_display, say
from simstudy.study import (
    Cell,
    Design,
    Settings,
    Tally,
    estimate,
    execution,
    open_results,
    read_config,
)

if TYPE_CHECKING:
    from simstudy.analysis import Report

_MOST_SHOWN = 5


class Outcome(NamedTuple):
    folder: Path
    succeeded: bool
    report: "Report | None" = None


def run_job(config: Mapping[str, Any], code_folders: Sequence[Path]) -> Outcome:
    design, settings = read_config(config, code_folders)
    folder, rule = settings.output, stopping_rule(design, settings)
    if settings.dry_run:
        _print_estimate(design, settings)
        return Outcome(folder, succeeded=True)
    began = time.monotonic()
    try:
        with progress_display(design.name) as show, execution(design, settings, show) as run:
            if rule:
                fill_until(run, rule, design, settings)
            else:
                run.fill()
    except KeyboardInterrupt:
        again = "the same command, less `redo`," if settings.redo else "the same command"
        say(f"Finished chunks are kept in {folder}; {again} does the rest.")
        raise
    took = duration(time.monotonic() - began)
    say(f"{design.name}: {f'ran for {took}' if run.rows else 'nothing was missing'}; see {folder}")
    tallies = _own_tallies(design, folder)
    hopeless = [tally for tally in tallies if _is_hopeless(tally, settings)]
    missing = sum(tally.missing for tally in tallies) - sum(tally.missing for tally in hopeless)
    _show_failures(design, folder, tallies, hopeless)
    report = None
    if missing:
        say(f"{missing:,} rows are still missing. {_why_missing(settings)}")
    elif settings.report and any(tally.done for tally in tallies):
        from simstudy.analysis import write_report  # it loads pandas

        report = write_report(folder)
    others_to_come = settings.shard[1] > 1 and settings.backend != "slurm"
    return Outcome(folder, not hopeless and (not missing or others_to_come), report)


def _own_tallies(design: Design, folder: Path) -> list[Tally]:
    """Without what only earlier runs asked for."""
    asked = {(*cell.key, name) for cell in design.cells for name in cell.procedures}
    tallies = open_results(folder).tallies()
    return [tally for tally in tallies if (tally.population, tally.n, tally.procedure) in asked]


def _is_hopeless(tally: Tally, settings: Settings) -> bool:
    stopped = settings.give_up_after is not None and tally.failed >= settings.give_up_after
    return not tally.done and (stopped or not tally.missing)


def _why_missing(settings: Settings) -> str:
    if settings.backend == "slurm":
        return (
            f"Jobs were cancelled, ran out of time or failed (logs: {settings.output / 'slurm'}); "
            "the same command submits only what is missing."
        )
    if settings.shard[1] > 1:
        return "They belong to other shards; the last one to finish writes the report."
    return "The same command computes them."


def _show_failures(
    design: Design, folder: Path, tallies: list[Tally], hopeless: list[Tally]
) -> None:
    for tally in hopeless[:_MOST_SHOWN]:
        stopped = ", so it was stopped" if tally.missing else ""
        say(
            f"All {tally.failed:,} replicates failed for {tally.procedure} on "
            f"{Cell(tally.population, tally.n, ())}{stopped}: {tally.first_error}"
        )
    if len(hopeless) > _MOST_SHOWN:
        say(f"The same happened {len(hopeless) - _MOST_SHOWN:,} more times.")
    if hopeless:
        first = hopeless[0]
        where = [f"--population={first.population}", f"--n={first.n}", "--replicate=0"]
        say(f"For the traceback: {command(['simstudy', 'replay', folder, *where])}")
        if design.procedures[first.procedure].timeout:
            say("A first call counts against the timeout too; compile or import in `prepare`.")
        say("Once it is mended, the same command tries these cells again.")
    failed = sum(tally.failed for tally in tallies)
    warned = sum(tally.warned for tally in tallies)
    if failed or warned:
        status = command(["simstudy", "status", folder])
        say(f"Rows that failed: {failed:,}; with warnings: {warned:,}. See `{status}`.")


def _print_estimate(design: Design, settings: Settings) -> None:
    cells = estimate(design, settings)
    print_table(
        ["population", "n", "procedures", "rows to do", "time", "disk"],
        (
            [
                *each.cell.key,
                ", ".join(each.cell.procedures),
                each.rows,
                duration(each.seconds),
                decimal(int(each.disk_bytes)),
            ]
            for each in cells
        ),
        text={0, 2},
    )
    seconds = sum(each.seconds for each in cells)
    time_needed = f"{duration(seconds)} on one core"
    workers = settings.n_jobs
    if settings.backend == "slurm":
        workers = settings.slurm.jobs * settings.slurm.cpus_per_task
    if workers > 1 and not settings.dask.address:
        time_needed += f", {duration(seconds / workers)} on {workers}"
    print(
        f"\n{len(cells):,} cells, {sum(each.rows for each in cells):,} rows to do: about "
        f"{time_needed}, and {decimal(int(sum(each.disk_bytes for each in cells)))} in "
        f"{settings.output}. Nothing was written."
        + " That is at the ceiling; `until` may stop cells sooner."
        * bool(design.until)
    )
    for each in [each for each in cells if each.error][:_MOST_SHOWN]:
        say(f"Every trial failed in {each.cell}: {each.error}")
