"""The report as one HTML page that needs no other file and no network."""

import base64
import json
import shlex
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import jinja2

from simstudy.analysis._figures import Picture
from simstudy.analysis._frames import Analysis, describe_parameters
from simstudy.analysis._tables import Row, Table, counted, printable, records, split_marks

_MOST_ROWS, _MOST_FAILURES, _MOST_POPULATIONS, _MOST_RUNS = 500, 100, 200, 20
_LONGEST_CONFIG = 100_000


def page(
    analysis: Analysis,
    findings: Sequence[str],
    tables: Sequence[Table],
    leading: int,
    pictures: Sequence[Picture],
) -> str:
    """The first `leading` tables stand open, and the others unfold on a click."""
    results = analysis.results
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "commas": "{:,}".format,
        "parameters": describe_parameters,
        "printable": printable,
    }
    source = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    sizes: dict[str, list[str]] = {}
    for cell in results.cells:
        sizes.setdefault(cell.population, []).append(f"{cell.n:,}")
    failures = analysis.frames["failures"]
    worst_first = failures.sort_values("status", key=lambda each: each == "warning", kind="stable")
    config = json.dumps(results.config, indent=2, ensure_ascii=False, default=str)
    return environment.from_string(source).render(
        results=results,
        scope=scope(analysis),
        findings=findings,
        tables=[table for table in tables if table.name != "failures"],
        leading=leading,
        pictures=pictures,
        failures=[
            row | {"command": replay_command(results.folder, row)}
            for row in records(worst_first.head(_MOST_FAILURES))
        ],
        failures_in_all=len(failures),
        populations=list(results.populations.values())[:_MOST_POPULATIONS],
        sizes=sizes,
        runs=results.provenance["runs"][-_MOST_RUNS:],
        config=config if len(config) <= _LONGEST_CONFIG else None,
        most_rows=_MOST_ROWS,
        split_marks=split_marks,
    )


def scope(analysis: Analysis) -> str:
    results = analysis.results
    parts = [
        counted(len(results.populations), "population"),
        counted(len(results.cells), "cell"),
        counted(len(results.procedures), "procedure"),
        f"{counted(results.replications, 'replication')} a cell",
        f"seed {results.seed}",
    ]
    return ", ".join(parts)


def replay_command(folder: Path, failure: Row) -> str:
    # With `=` and `./`, a name that starts with a dash is not taken for an option.
    place = f"./{folder}" if str(folder).startswith("-") else str(folder)
    options = {name: failure[name] for name in ("population", "n", "procedure")}
    options["replicate"] = failure["first_replicate"]
    flags = [f"--{name}={shlex.quote(str(value))}" for name, value in options.items()]
    return " ".join(["simstudy", "replay", shlex.quote(place), *flags])
