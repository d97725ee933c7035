import io
import re
import sys

import pandas as pd
import pytest

from simstudy.analysis import _figures
from simstudy.cli import main
from tests.analysis.studies import population, procedure, run


def described(n, rng, shapes, scales, weight):
    return rng.normal(0, shapes[0], n)


@pytest.fixture(autouse=True)
def _plain_and_quick(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    monkeypatch.setattr(_figures, "draw_figures", lambda analysis: [])


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    published = {"ad_statistic": 1.28, "ad_pvalue": 0.24}
    keys = {"_target_": described, "scales": [3, 0.9], "weight": 0.5, "published": published}
    populations = {
        "pop1": {"shapes": [1, 3], **keys},
        "[red]a:smile:[/]": {**keys, "shapes": [9, 3]},
    }
    return run(tmp_path_factory.mktemp("paper"), populations, {"z": procedure()})


def table_lines(capsys):
    *lines, where = capsys.readouterr().out.splitlines()
    assert where.startswith("Report: ")
    return lines


def test_a_run_ends_with_the_papers_table_in_80_columns(paper, capsys):
    main(["report", str(paper)])
    lines = table_lines(capsys)
    assert max(map(len, lines)) <= 80
    ours = pd.read_csv(paper / "summary.csv").iloc[0]
    row = next(line for line in lines if line.startswith("pop1"))
    assert f" {ours['ad_statistic']:.2f} " in row
    assert f"{100 * ours['rejection_rate']:.1f} ({100 * ours['rejection_rate_se']:.1f})" in row
    assert re.search(r"1\.28 +0\.24", row)
    assert any(line.startswith("[red]a:smile:[/]") and "<0.001*" in line for line in lines)


def test_parameters_are_shown_where_there_is_room(paper, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    main(["report", str(paper)])
    assert any(re.match(r"pop1 +1, 3 +3, 0\.9 +0\.5 +1\.28", line) for line in table_lines(capsys))


def test_a_narrow_terminal_loses_no_number(tmp_path, capsys, monkeypatch):
    folder = run(tmp_path, {"p": population()}, {"z": procedure()}, sample_sizes=range(2, 9))
    monkeypatch.setenv("COLUMNS", "40")
    main(["report", str(folder)])
    lines = table_lines(capsys)
    assert max(map(len, lines)) <= 40
    rates = [rate for line in lines if line[:2] == "p " for rate in re.findall(r"(\S+) \(", line)]
    assert rates == [
        f"{100 * p:.1f}" for p in pd.read_csv(folder / "summary.csv")["rejection_rate"]
    ]


def test_a_terminal_without_unicode(paper, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["report", str(paper)]) == 0
    assert b"A2 is random" in stream.buffer.getvalue()


def test_the_first_level_leads(paper):
    assert main(["report", str(paper), "--level", "0.2", "--level", "0.001"]) == 0
    assert set(pd.read_csv(paper / "summary.csv")["level"]) == {0.2}
    assert set(pd.read_csv(paper / "report/tables/rejections.csv")["level"]) == {0.2, 0.001}


def test_a_level_in_percent_is_refused(paper, capsys):
    assert main(["report", str(paper), "--level", "5"]) == 2
    assert "0.05 does for 5%" in capsys.readouterr().err


def test_a_folder_without_a_study_is_refused_and_left_alone(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) == 2
    assert str(tmp_path) in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
