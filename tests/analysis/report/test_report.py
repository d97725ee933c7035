"""The report's files."""

import csv
import html
import io
import math
import re
import shlex
import shutil
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import matplotlib
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from matplotlib.text import Text

from simstudy import load_results
from simstudy.analysis import _figures, write_report
from simstudy.analysis._figures._sheet import house_style
from simstudy.analysis._frames import open_source
from simstudy.analysis._frames._analysis import analyse
from simstudy.analysis._report._findings import findings
from simstudy.analysis._tables._formats import to_csv, to_markdown
from simstudy.analysis._tables._table import Column, Section, Table, measured, percent, printable
from simstudy.cli import main
from tests.analysis.studies import AWKWARD_NAMES, population, procedure, run


@pytest.fixture
def undrawn(monkeypatch):
    """Figures take most of a report's time."""
    monkeypatch.setattr(_figures, "draw_figures", lambda analysis: [])


def files_in(folder):
    return {
        p.relative_to(folder).as_posix(): p.read_bytes() for p in folder.rglob("*.*") if p.is_file()
    }


def plots_of(folder):
    with house_style():
        return {plot.name: plot for plot in _figures._plots(analyse(*open_source(folder, {})))}


def test_file_names_are_fixed_and_nothing_is_written_elsewhere(awkward):
    tables = "paper size power adjusted-power uniformity rejections estimates differences outputs"
    figures = "size power adjusted-power ecdf heatmap-power zip density lollipop distributions"
    figures += " bias-grid rmse-grid coverage-grid"
    assert set(files_in(awkward / "report")) == {
        "index.html",
        "tables/all.tex",
        *(
            f"tables/{a}.{b}"
            for a in [*tables.split(), "failures", "times", "precision", "intervals"]
            for b in ("csv", "md", "tex")
        ),
        *(f"figures/{a}.{b}" for a in figures.split() for b in ("png", "pdf")),
    }
    assert list(awkward.parent.iterdir()) == [awkward]


def test_names_stay_text_in_the_summary(awkward):
    with (awkward / "summary.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    names = list(dict.fromkeys(row["population"] for row in rows))
    assert names[:5] == ["<b>a&b</b>", "'=1+1", "50%_$x$", "../é", "'" + AWKWARD_NAMES[4]]
    assert {row["procedure"] for row in rows} == {"'@z", "_warp"}
    assert float(rows[0]["published_ad_pvalue"]) == 0.7


@given(st.text(st.sampled_from('=+-@\t\r\n ",a1'), min_size=1))
def test_no_csv_cell_starts_a_formula_and_numbers_stay_numbers(text):
    written = to_csv(pd.DataFrame({text: [text], "x": [-1.5]}))
    header, row = csv.reader(io.StringIO(written, newline=""))
    assert row[1] == "-1.5"
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in (header[0], row[0]))


@given(st.sampled_from(AWKWARD_NAMES) | st.text("\\`*_[]()<>|&~$#!a0.;\n", min_size=1))
def test_markdown_renders_a_cell_as_the_text_that_it_is(text):
    columns = [Column("Name", numeric=False)]
    table = Table("t", "Title", [], columns, [Section("s", [[text]])], pd.DataFrame())
    rendered = MarkdownIt("commonmark").enable("table").render(to_markdown(table))
    cell = re.findall(r"<td[^>]*>(.*?)</td>", rendered)[-1]
    assert "<" not in cell
    assert html.unescape(cell) == printable(text).strip()


def test_names_stay_text_in_the_page_and_in_figures(awkward):
    page = (awkward / "report/index.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;a&amp;b&lt;/b&gt;" in page
    assert "<b>" not in page
    assert "<i>" not in page
    texts = plots_of(awkward)["size"].figure.findobj(Text)
    plain = {text.get_text().split("\n")[0].strip() for text in texts if not text.get_parse_math()}
    assert plain >= {*AWKWARD_NAMES[:4], "_warp"}


def test_the_pages_replay_commands_work(awkward, capsys):
    page = (awkward / "report/index.html").read_text(encoding="utf-8")
    commands = [shlex.split(html.unescape(c)) for c in re.findall('"command">(.*?)</pre>', page)]
    for name in AWKWARD_NAMES:
        command = next(each for each in commands if f"--population={name}" in each)
        main(command[1:])
        assert "in z_test" in "".join(capsys.readouterr())


@pytest.mark.usefixtures("undrawn")
def test_reports_at_once_give_the_same_tables_and_leave_nothing_stale(awkward, tmp_path):
    folder = shutil.copytree(awkward, tmp_path / "copy")
    draft = f".report-draft-{socket.gethostname()}"
    for stale in ("report/tables/stale.csv", f"{draft}/report/left-by-a-crash.png"):
        (folder / stale).parent.mkdir(parents=True, exist_ok=True)
        (folder / stale).touch()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(write_report, [folder] * 2))
    assert files_in(folder / "report/tables") == files_in(awkward / "report/tables")
    assert (folder / "summary.csv").read_bytes() == (awkward / "summary.csv").read_bytes()
    assert sorted(path.name for path in (folder / "report").iterdir()) == ["index.html", "tables"]
    assert not (folder / draft).exists()


def test_a_report_that_fails_leaves_the_last_one(awkward, tmp_path, monkeypatch):
    def full_disk(analysis):
        raise OSError("No space left on device")

    folder = shutil.copytree(awkward, tmp_path / "copy")
    monkeypatch.setattr(_figures, "draw_figures", full_disk)
    with pytest.raises(OSError, match="No space"):
        write_report(folder)
    assert files_in(folder / "report") == files_in(awkward / "report")


def test_an_unfinished_run_says_so(tmp_path):
    populations = {"a": population(), "b": population(shift=1, under_null=False)}
    folder = run(tmp_path, populations, {"z": procedure()})
    first, second = sorted(path for path in (folder / "replicates").iterdir() if path.is_dir())
    shutil.rmtree(first)
    with matplotlib.rc_context({"text.usetex": True}):
        assert write_report(folder).findings[0].startswith("The run is unfinished: 60 of 120")
        assert matplotlib.rcParams["text.usetex"]
    shutil.rmtree(second)
    assert write_report(folder).findings[0].startswith("No replicate is stored yet")
    assert pd.read_csv(folder / "summary.csv")["missing"].tolist() == [60, 60]


def never_seen(sample):
    return {"width": sample.max() - sample.min(), "rare": math.inf if sample[0] > 0 else 1e300}


def odd_pvalues(sample):
    return {"pvalue": math.nan if sample[0] > 1 else float(sample[0] > 0)}


@pytest.mark.usefixtures("undrawn")
def test_outputs_never_seen_before_lead_a_study_without_tests(tmp_path):
    folder = run(tmp_path, {"p": population()}, {"own": procedure(never_seen)})
    (table,) = write_report(folder).leading_tables
    widths = pd.read_parquet(folder / "replicates")["width"]
    row = table.frame.set_index("output").loc["width"]
    assert (row["mean"], row["mean_se"]) == pytest.approx((widths.mean(), widths.sem()))


@pytest.mark.usefixtures("undrawn")
def test_pvalues_of_0_1_and_nan_are_counted_and_explained(tmp_path):
    folder = run(tmp_path, {"p": population()}, {"odd": procedure(odd_pvalues)})
    write_report(folder)
    lost = pd.read_parquet(folder / "replicates")["pvalue"].isna().sum()
    row = pd.read_csv(folder / "summary.csv").iloc[0]
    assert (row["failed"], row["clipped"]) == (lost, 60 - lost)
    assert math.isfinite(row["ad_statistic"])
    page = (folder / "report/index.html").read_text(encoding="utf-8")
    assert "exactly 0 or 1" in page
    assert f"{lost} × no_pvalue" in page


@pytest.mark.usefixtures("undrawn")
def test_the_published_table_leads_and_verdicts_are_compared(tmp_path):
    published = {"ad_statistic": 0.78, "ad_pvalue": 0.49}
    populations = {"wide": population(sd=9, published=published)}
    report = write_report(run(tmp_path, populations, {"z": procedure()}))
    assert [table.name for table in report.leading_tables] == ["paper"]
    assert report.leading_tables[0].sections[0].rows[0][:4] == ["wide", "9", "0.78", "0.49"]
    assert "verdicts can agree and digits cannot" in report.findings[0]
    assert "0 of 1 at n = 10" in report.findings[1]


def test_agreement_is_also_counted_without_holms_correction(awkward):
    analysis = analyse(*open_source(awkward, {}))
    summary = analysis.frames["summary"].assign(ad_pvalue=0.02, uniformity_rejected=False)
    sentences = findings(
        replace(analysis, frames={**analysis.frames, "summary": summary}), against_published=True
    )
    assert "5 of 5 at n = 10 (0 without Holm's correction)" in sentences[1]


def degenerate(sample, value):
    return dict.fromkeys(["warp_observed", "warp_resampled", "x", "x_se", "y_upper"], float(value))


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("replications", [1, 40])
def test_degenerate_results_are_reported(tmp_path, replications):
    truth = {"x": 0, "y": 1}
    populations = {"null": population(truth=truth), "other": population(sd=2, under_null=False)}
    procedures = {
        value: procedure(degenerate, value=value) for value in ("0", "inf", "nan", "1e308")
    }
    procedures["broken"] = procedure(fail_above=-99)
    folder = run(tmp_path, populations, procedures, replications=replications)
    write_report(folder, levels=[0.999, 1e-9])
    summary = pd.read_csv(folder / "summary.csv", keep_default_na=False)
    assert summary["procedure"].tolist() == [*procedures] * 2
    assert summary["done"].tolist() == ([replications] * 4 + [0]) * 2


def test_200_cells_are_capped_in_panels_and_whole_in_the_heat_map(tmp_path):
    grid = population(grid={"shift": [k / 10 for k in range(10)], "sd": list(range(1, 11))})
    plots = plots_of(
        run(tmp_path, {"g": grid}, {"z": procedure()}, replications=3, sample_sizes=[2, 3])
    )
    assert "48 of the 200 cells" in plots["ecdf"].caption
    assert "24 of the 100 populations" in plots["size"].caption
    maps = [
        image.get_array() for axes in plots["heatmap-size"].figure.axes for image in axes.images
    ]
    assert sum(each.count() for each in maps) == 200


def test_procedures_of_single_populations_get_a_figure_of_their_own(tmp_path):
    own = {f"p{k}": [f"{test}{k}" for test in "abc"] for k in range(4)}
    populations = {p: population(sd=k + 1, procedures=own[p]) for k, p in enumerate(own)}
    procedures = {name: procedure() for names in own.values() for name in names}
    plots = plots_of(run(tmp_path, populations, procedures, replications=5))
    legends = [plots["size"].figure.legends[0]]
    legends += [axes.get_legend() for axes in plots["size-other"].figure.axes]
    names = [[text.get_text().strip() for text in legend.get_texts()] for legend in legends]
    assert names == list(own.values())


@pytest.mark.parametrize(
    ("value", "se", "text"),
    [
        (1.23456, 0.0123, "1.235 (0.012)"),
        (-0.00001, 0.05, "0.000 (0.050)"),
        (1234.5, 250, "1234 (250)"),
        (3e-9, 1e-10, "3e-09 (1e-10)"),
        (2, 0, "2 (0)"),
        (2, math.nan, "2"),
        (math.nan, math.nan, "–"),
    ],
)
def test_numbers_are_rounded_by_their_errors(value, se, text):
    assert measured(value, se) == text


def test_messages_cannot_steer_a_terminal():
    assert printable("a\x1b[2J\nb\u202e") == "a<U+001B>[2J b<U+202E>"


def test_rates_are_in_percent():
    assert percent(0.0496, 0.00218, 1) == "5.0 (0.2)"


def test_results_of_earlier_runs_are_pointed_out_and_not_missed(tmp_path):
    run(tmp_path, {"a": population(), "b": population(sd=2)}, {"z": procedure()})
    found = write_report(run(tmp_path, {"a": population()}, {"z": procedure()}, replications=80))
    assert "only an earlier run asked for (b)" in found.findings[-1]
    assert "unfinished" not in " ".join(found.findings)


def test_numbers_that_go_unused_are_pointed_out(tmp_path):
    def sloppy(sample):
        return {"p_value": 0.3, "mean": float("inf") if sample[0] > 0 else sample[0]}

    truth = {"mean": 0, "vraiance": 1}
    folder = run(tmp_path, {"a": population(truth=truth)}, {"s": procedure(sloppy)})
    infinite = (load_results(folder)["mean"] > 0).sum()
    said = " ".join(write_report(folder).findings)
    assert f"{infinite} estimates of mean are absent, NaN or infinite" in said
    assert "a true value for vraiance, but" in said
    assert "p_value is not read as a p-value" in said
    assert "| 0.3 (0) | 0 (0) |" in (folder / "report/tables/outputs.md").read_text("utf-8")
