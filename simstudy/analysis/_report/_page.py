"""The report as one HTML page that needs no other file and no network."""

import base64
import json
from collections.abc import Sequence
from pathlib import Path

import jinja2

from simstudy._shell import quote
from simstudy.analysis._figures import Picture
from simstudy.analysis._frames import Analysis, describe_parameters
from simstudy.analysis._outside import TableResults
from simstudy.analysis._tables import (
    Row,
    Table,
    counted,
    listed,
    printable,
    records,
    size_text,
    split_marks,
)

_MOST_ROWS, _MOST_FAILURES, _MOST_POPULATIONS, _MOST_RUNS = 500, 100, 200, 20
_MOST_IN_AN_EXCERPT = 60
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
    outside = isinstance(results, TableResults)
    sizes: dict[str, list[str]] = {}
    for cell in results.cells:
        sizes.setdefault(cell.population, []).append(size_text(cell.n))
    failures = analysis.frames["failures"]
    worst_first = failures.sort_values("status", key=lambda each: each == "warning", kind="stable")
    config = json.dumps(results.config, indent=2, ensure_ascii=False, default=str)
    return _template("page.html").render(
        results=results,
        outside=outside,
        scope=scope(analysis),
        findings=findings,
        tables=[table for table in tables if table.name != "failures"],
        leading=leading,
        pictures=pictures,
        failures=[
            row | {"command": None if outside else replay_command(analysis, row)}
            for row in records(worst_first.head(_MOST_FAILURES))
        ],
        failures_in_all=len(failures),
        populations=list(results.populations.values())[:_MOST_POPULATIONS],
        sizes=sizes,
        runs=results.provenance["runs"][-_MOST_RUNS:],
        config=config if len(config) <= _LONGEST_CONFIG else None,
        most_rows=_MOST_ROWS,
        nulls_known=analysis.nulls_known,
    )


def excerpt(path: Path, findings: Sequence[str], tables: Sequence[Table]) -> str:
    """The top of the page, for a notebook, whose own styles it takes."""
    template = _template("excerpt.html")
    return template.render(
        path=path, findings=findings, tables=tables, most_rows=_MOST_IN_AN_EXCERPT
    )


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "base64": lambda content: base64.b64encode(content).decode(),
        "commas": "{:,}".format,
        "parameters": describe_parameters,
        "printable": printable,
    }
    environment.globals["split_marks"] = split_marks
    return environment.get_template(name)


def scope(analysis: Analysis) -> str:
    results = analysis.results
    seeds = [str(seed) for seed in dict.fromkeys(job.seed for job in results.jobs)]
    wanted = {results.wanted(cell, name) for cell in results.cells for name in cell.procedures}
    counts = wanted - {0} or {results.replications}
    parts = [
        counted(len(results.populations), "population"),
        counted(len(results.cells), "cell"),
        counted(len(results.procedures), "procedure"),
        ("up to " if len(counts) > 1 else "") + f"{counted(max(counts), 'replication')} a cell",
    ]
    if not isinstance(results, TableResults):
        parts.append(f"seed{'s' * (len(seeds) > 1)} {listed(seeds)}")
    return ", ".join(parts)


def replay_command(analysis: Analysis, failure: Row) -> str:
    job, population = analysis.results.home_of(failure["population"])
    folder, procedure = job.folder, analysis.procedure_of(failure["procedure"])
    # With `=` and `./`, a name that starts with a dash is not taken for an option.
    place = f"./{folder}" if str(folder).startswith("-") else str(folder)
    options = {"population": population, "n": failure["n"], "procedure": procedure}
    options["replicate"] = failure["first_replicate"]
    flags = [f"--{name}={quote(str(value))}" for name, value in options.items()]
    return " ".join(["simstudy", "replay", quote(place), *flags])
