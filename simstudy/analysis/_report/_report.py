"""Write a study's summary.csv and its report folder."""

import shutil
import socket
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from simstudy.analysis._frames import (
    LEVELS,
    Analysis,
    Folder,
    Levels,
    Options,
    Source,
    analyse,
    check_levels,
    open_source,
)
from simstudy.analysis._outside import TableResults
from simstudy.analysis._report._findings import findings
from simstudy.analysis._tables import (
    Table,
    all_tables,
    latex_document,
    to_csv,
    to_latex,
    to_markdown,
)
from simstudy.study import Results, StudyError, lock_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LOCK, _DRAFT, _CLAIM = ".report-draft.lock", ".report-draft", ".simstudy-report"


@dataclass(frozen=True)
class Report:
    """Where the page is, what it finds, and the tables that it leads with."""

    page: Path
    findings: Sequence[str]
    leading_tables: Sequence[Table] = field(repr=False)

    def _repr_html_(self) -> str:
        from simstudy.analysis._report._page import excerpt

        return excerpt(self.page, self.findings, self.leading_tables)


def write_report(
    folder: Source,
    *,
    levels: Levels = LEVELS,
    output: Folder | None = None,
    **options: Unpack[Options],
) -> Report:
    """Write `summary.csv` and replace `report/` in a study's folder, from whatever is stored.

    Rejection rates are given at each of `levels`; the first is that of the summary and figures.
    The options are those of `estimate_performance`, so `folder` may be a table. The files go to
    `output`, which for a table is by default `NAME-report` in the current folder.
    """
    levels = check_levels(levels)
    results, judging = open_source(folder, options)
    root = results.folder
    if output is not None or isinstance(results, TableResults):
        root = _claim(Path(output or f"{Path(results.name).stem}-report").expanduser(), results)
    # Reading under the lock too, the last report to be written is also the most complete.
    with lock_at(root / _LOCK):
        analysis, draft = (
            analyse(results, judging, levels),
            root / f"{_DRAFT}-{socket.gethostname()}",
        )
        _remove(draft)
        try:
            report = _write_draft(analysis, draft)
            _publish(draft, root)
        finally:
            _remove(draft)
    return report


def figures(
    folder: Source, *, level: float = 0.05, **options: Unpack[Options]
) -> dict[str, "Figure"]:
    """The report's figures by name, to restyle and save. It takes what `write_report` does."""
    from simstudy.analysis._figures import live_figures

    return live_figures(analyse(*open_source(folder, options), level))


def _claim(root: Path, results: Results) -> Path:
    """A folder in which nothing that the report replaces is someone else's."""
    if not isinstance(results, TableResults) and root.resolve() == results.folder.resolve():
        return root
    taken = [name for name in ("report", "summary.csv", "study.json") if (root / name).exists()]
    if root.is_file() or "study.json" in taken or (taken and not (root / _CLAIM).exists()):
        what = f"has a {taken[0]} of its own" if taken else "is a file"
        raise StudyError(f"{root} {what}; name another folder with --output")
    _write(root / _CLAIM, "")
    return root


def _write_draft(analysis: Analysis, draft: Path) -> Report:
    # Imported here, so that those who want only DataFrames do not wait for matplotlib.
    from simstudy.analysis._figures import draw_figures
    from simstudy.analysis._report._page import page

    leading, further = all_tables(analysis)
    tables, pictures = leading + further, draw_figures(analysis)
    found = findings(analysis, against_published=bool(leading) and leading[0].name == "paper")
    _write(draft / "summary.csv", to_csv(analysis.with_factors(analysis.frames["summary"])))
    _write(draft / "report/index.html", page(analysis, found, tables, len(leading), pictures))
    for name, content in _table_files(analysis, tables):
        _write(draft / "report/tables" / name, content)
    for picture in pictures:
        _write(draft / f"report/figures/{picture.name}.png", picture.png)
        _write(draft / f"report/figures/{picture.name}.pdf", picture.pdf)
    return Report(draft.parent / "report/index.html", found, leading)


def _table_files(analysis: Analysis, tables: Sequence[Table]) -> Iterator[tuple[str, str]]:
    for table in tables:
        yield f"{table.name}.csv", to_csv(analysis.with_factors(table.frame))
        yield f"{table.name}.md", to_markdown(table)
        yield f"{table.name}.tex", to_latex(table)
    if tables:
        yield "all.tex", latex_document(tables)


def _write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)


def _publish(draft: Path, root: Path) -> None:
    """By renaming, so that nobody meets half a file or the files of two reports together."""
    old = root / "report"
    if old.exists() or old.is_symlink():
        old.rename(draft / "old")
    (draft / "report").rename(old)
    (draft / "summary.csv").replace(root / "summary.csv")


def _remove(path: Path) -> None:
    shutil.rmtree(path, ignore_errors=True)
