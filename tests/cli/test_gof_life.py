import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pytest

from simstudy import fit_mixture
from simstudy.cli import main
from simstudy.cli._gof._arguments import parse
from simstudy.cli._gof._examining import examine
from simstudy.cli._gof._figure import draw

ROOT = Path(__file__).parents[2]
CASES = Path(__file__).parent / "life"
# Meeker and Escobar's data are not ours to ship. SIMSTUDY_DATA may name a folder that has them.
OUTSIDE = Path(os.environ.get("SIMSTUDY_DATA", "absent"))
QUICK = ("--resamples", "19")
CENSORED = (0.49428, 1.3557, 286.96, 4.18, 2175.1, -1294.137)


@pytest.fixture
def result(capsys):
    def strict_json(*arguments):
        code = main(["gof", "--json", *QUICK, *map(str, arguments)])
        out, err = capsys.readouterr()
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return strict_json


def check_fit(found, expected):
    names = ("weight_1", "shape_1", "scale_1", "shape_2", "scale_2")
    assert [found["parameters"][name] for name in names] == pytest.approx(expected[:5], rel=2e-4)
    assert found["loglik"] == pytest.approx(expected[5], abs=1e-3)


@pytest.mark.parametrize(
    ("name", "n", "censored", "expected"),
    [
        ("censored_yes_no.csv", 240, 76, CENSORED),
        ("inspections.csv", 240, 0, (0.40517, 1.5141, 335.57, 4.5809, 2015.9, -697.164)),
        ("late_entry.csv", 400, 130, (0.43184, 1.3966, 300.59, 4.4165, 2035.9, -2143.884)),
        (
            "counts_named_failures.csv",
            1500,
            0,
            (0.39985, 1.6506, 307.68, 4.5641, 2004.3, -11614.751),
        ),
    ],
)
def test_files_as_they_are_against_scipy(result, name, n, censored, expected):
    found = result(CASES / name)
    check_fit(found, expected)
    assert (found["n"], found["censored"]) == (n, censored)
    again = result(CASES / name, "--as-given", *shlex.split(" ".join(found["applied"])))
    assert again["applied"] == []
    assert (again["pvalue"], again["reliable"]) == (found["pvalue"], found["reliable"])


@pytest.mark.parametrize(
    ("name", "single", "mixture"),
    [
        ("life/shock_absorber.csv", -123.9954, -123.447),
        ("life/device_g.csv", -142.6211, -140.444),
        ("voltage.csv", -292.5281, -274.771),
        ("lfp1370.csv", -303.0316, -293.033),
        ("life/bearing_cage.csv", -76.4369, None),
        ("life/turbine_wheel.csv", -189.2872, None),
        ("life/heat_exchanger.csv", -54.4147, None),
    ],
)
def test_against_meeker_and_escobar(result, name, single, mixture):
    if not (OUTSIDE / name).exists():
        pytest.skip("SIMSTUDY_DATA names no folder with these data")
    found = result(OUTSIDE / name)
    assert found["single"]["loglik"] == pytest.approx(single, abs=1e-3)
    assert found["determined"] == (mixture is not None)
    assert mixture is None or found["loglik"] == pytest.approx(mixture, abs=1e-3)


@pytest.fixture
def rewrite(tmp_path):
    """The censored units again, with a line's template for a failure and for the others."""
    rows = [line.split(",") for line in (CASES / "censored_yes_no.csv").read_text().split()[1:]]

    def write(header, failed, running):
        lines = [(running if on == "yes" else failed).format(hours) for _, hours, _, on in rows]
        (path := tmp_path / "units.csv").write_text("\n".join([header, *lines]), "utf-8")
        return path

    return write


def test_the_answers(result, capsys):
    path = CASES / "censored_yes_no.csv"
    found = result(path, "--reliability-at", "95.82")
    (b10, median), (reliability,) = found["quantiles"], found["reliability_at"]
    assert (b10["q"], b10["value"], median["value"]) == pytest.approx(
        (0.1, 95.82, 874.07), rel=1e-4
    )
    assert reliability["lower"] < 0.9 < reliability["upper"]
    assert found["reliable"]
    main(["gof", str(path), "--quantile", "10%", *QUICK])
    text = " ".join(capsys.readouterr().out.split())
    assert f"B10 (10% below) 95.82 {b10['lower']:.4g} to {b10['upper']:.4g}" in text
    assert "--status still_running --failed no: Column 'still_running' is a status" in text


def test_the_manual_is_true(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    manual = Path("docs/life-data.md").read_text("utf-8")
    main(["gof", "examples/pumps.csv", "--reliability-at", "1000", *QUICK])
    fit, _, rest = capsys.readouterr().out.partition("p-value     ")
    assert rest
    assert fit in manual
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], names := {})
    hours = np.loadtxt("examples/pumps.csv", delimiter=",", skiprows=1, usecols=1)
    assert names["hours"] == pytest.approx(hours)


def test_a_guess_is_not_reliable_until_its_options_are_given(result, rewrite):
    found = result(path := rewrite("T,E", "{},1", "{},0"))
    check_fit(found, CENSORED)
    assert (found["reliable"], found["suggested_options"]) == (False, "--status E --failed 1")
    assert result(path, "--status", "E", "--failed", "1")["reliable"]


def test_a_status_in_unknown_words_is_found_by_its_values(result, rewrite):
    found = result(path := rewrite("aika,tila", "{},rikki", "{},ehjä"))
    assert (found["censored"], found["reliable"]) == (0, False)
    assert re.search("--status tila --censored '?ehjä", found["warnings"][0])
    check_fit(result(path, "--status", "tila", "--censored", "ehjä"), CENSORED)
    assert "tila" not in str(result(path, "--ignore", "tila")["warnings"])


def test_a_column_that_has_nothing_to_do_with_the_values_is_passed_over(result, tmp_path):
    values = 100 * np.random.default_rng(0).weibull(2, 200)
    (path := tmp_path / "x.csv").write_text(
        "aika,väri\n" + "".join(f"{v},{'AB'[i % 2]}\n" for i, v in enumerate(values)), "utf-8"
    )
    assert "väri" not in str(result(path)["warnings"])


def test_negative_times(result, rewrite, capsys):
    path = rewrite("hours", "{}", "-{}")
    assert main(["gof", str(path)]) == 2
    assert "--censored negative" in capsys.readouterr().err
    check_fit(result(path, "--censored", "negative"), CENSORED)


def test_thinning_calms_and_rounding_keep_each_row_with_its_status(result):
    path = CASES / "late_entry.csv"
    entry, x, failed = np.loadtxt(path, delimiter=",", skiprows=1)[::2].T
    kept = x >= 50
    fit = fit_mixture(
        x[kept], censored=1 - failed[kept], entry=entry[kept], resolution=0.1, truncated_at=49.95
    )
    found = result(path, "--thin", "2", "--calm-below", "50", "--resolution", "0.1")
    assert (found["n"], found["loglik"]) == (fit.n, pytest.approx(fit.loglik))


def test_too_few_inspections_give_one_weibull_and_no_pvalue(result, tmp_path):
    (path := tmp_path / "x.csv").write_text("lower,upper,count\n0,1,9\n1,2,20\n2,3,14\n3,,90\n")
    found = result(path, "--plot", tmp_path / "fit.png")
    assert (found["pvalue"], found["determined"], found["reliable"]) == (None, False, False)
    assert found["one_component"]["quantiles"][0]["upper"] < 2
    assert found["conclusion"].startswith("These data cannot determine or test")


@pytest.mark.parametrize(
    ("header", "line", "message"),
    [
        ("lower,upper", "9,4", "line 8 has an upper end, 4, below its lower end, 9"),
        ("entry,exit", "9,4", "line 8 enters at 9, after its exit at 4"),
        ("hours,count", "6.5,-4", "line 8 has a count of -4"),
    ],
)
def test_an_impossible_row_is_refused_with_its_line(tmp_path, capsys, header, line, message):
    lines = [f"{i},{i + 2}" for i in range(1, 21)]
    (path := tmp_path / "x.csv").write_text("\n".join([header, *lines[:6], line, *lines[6:]]))
    assert main(["gof", str(path)]) == 2
    assert message in capsys.readouterr().err


def test_no_failure_at_all(rewrite, capsys):
    assert main(["gof", str(rewrite("hours,event", "{},censored", "{},censored"))]) == 2
    assert "no unit of the sample (from line 2) failed" in capsys.readouterr().err


def test_the_plot_has_the_estimate_and_a_band_around_the_fit():
    _, paper, _ = draw(*examine(parse([str(CASES / "censored_yes_no.csv"), *QUICK]))).axes
    points, fitted, _ = paper.lines
    assert (points.get_label(), points.get_xdata().size) == (
        "Kaplan–Meier estimate",
        163,
    )  # one tie
    (band,) = paper.collections[0].get_paths()
    assert band.contains_points(fitted.get_xydata()[5:-5]).all()


@pytest.mark.parametrize(
    "rows", ["50,F,1\n200,S,99", "50,S,40\n80,F,1", "50,F,1\n80,F,1\n200,S,99"]
)
def test_a_failure_or_two_are_drawn_and_give_no_narrow_answer(result, tmp_path, rows):
    (path := tmp_path / "x.csv").write_text(f"hours,event,count\n{rows}\n")
    found = result(path, "--plot", tmp_path / "fit.svg")
    assert not found["determined"]
    if found["converged"]:
        alone = found["one_component"]["quantiles"][0]["value"]
        assert found["quantiles"][0]["lower"] <= alone
