import io
import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from simstudy import gof_test
from simstudy.cli import main
from simstudy.cli._gof._arguments import parse
from simstudy.cli._gof._examining import examine
from simstudy.cli._gof._figure import draw

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "wind.csv"
QUICK = ("--resamples", "39")


def winds(n, seed=0):
    rng = np.random.default_rng(seed)
    return np.where(rng.random(n) < 0.6, 4 * rng.weibull(2, n), 10 * rng.weibull(4.5, n))


@pytest.fixture
def write(tmp_path):
    def write_values(values, name="speed"):
        path = tmp_path / "data.csv"
        path.write_text("\n".join([name, *map(str, np.asarray(values).tolist())]), "utf-8")
        return path

    return write_values


@pytest.fixture
def run(capsys):
    def run_command(*arguments):
        code = main(["gof", *map(str, arguments)])
        return code, *capsys.readouterr()

    return run_command


@pytest.fixture
def result(run):
    def strict_json(*arguments):
        code, out, err = run("--json", *QUICK, *arguments)
        assert code == 0, err
        return json.loads(out, parse_constant=pytest.fail)

    return strict_json


def test_the_numbers_against_scipy(result):
    found = result(EXAMPLE)
    x = np.loadtxt(EXAMPLE, delimiter=",", skiprows=1, usecols=1)
    p = found["parameters"]
    parts = [
        (p[f"weight_{k}"], stats.weibull_min(p[f"shape_{k}"], scale=p[f"scale_{k}"])) for k in "12"
    ]
    loglik = np.log(sum(weight * part.pdf(x) for weight, part in parts)).sum()
    w2 = stats.cramervonmises(x, lambda t: sum(weight * part.cdf(t) for weight, part in parts))
    single = -stats.weibull_min.nnlf(stats.weibull_min.fit(x, floc=0), x)
    assert found["n"] == 400
    assert found["loglik"] == pytest.approx(loglik)
    assert found["statistic"] == pytest.approx(w2.statistic)
    assert found["aic"] == pytest.approx(10 - 2 * loglik)
    assert found["single"]["bic"] == pytest.approx(2 * np.log(400) - 2 * single)
    assert (found["reliable"], found["warnings"]) == (True, [])


def test_the_text_shows_what_the_json_holds(run, result):
    found = result(EXAMPLE)
    text = " ".join(run(EXAMPLE, *QUICK)[1].split())
    shape, error = found["parameters"]["shape_2"], found["standard_errors"]["shape_2"]
    assert f"shape {shape:.5g} ({error:.2g})" in text
    assert f"{found['single']['aic']:.2f}" in text
    assert f"W² = {found['statistic']:.5g}" in text
    assert text.endswith(found["conclusion"])
    assert found["conclusion"].startswith("The data are consistent with a mixture of two Weibulls")


def test_the_example_file_is_what_the_manual_says(tmp_path, monkeypatch):
    manual = (ROOT / "docs" / "your-data.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", manual, re.S)[1], {})
    assert Path("wind.csv").read_text() == EXAMPLE.read_text()


def test_the_same_file_gives_the_same_answer_and_the_seed_changes_it(result):
    bootstrap = (EXAMPLE, "--method", "bootstrap")
    assert result(*bootstrap) == result(*bootstrap)
    assert len({result(*bootstrap, "--seed", seed)["pvalue"] for seed in range(4)}) > 1


def test_the_default_is_calibrated_and_resamples_ask_for_the_bootstrap(run, result):
    found = json.loads(run(EXAMPLE, "--json")[1])
    direct = gof_test(np.loadtxt(EXAMPLE, delimiter=",", skiprows=1, usecols=1))
    assert (found["method"], found["pvalue"]) == ("calibrated", direct.pvalue)
    assert found["lr"] == pytest.approx(2 * (found["loglik"] - found["single"]["loglik"]))
    assert (found["lr_pvalue"], found["one_component"]) == (direct.lr_pvalue, None)
    assert result(EXAMPLE)["method"] == "bootstrap"


@pytest.mark.parametrize("step", [None, 0.5])
def test_a_needless_second_component_is_said_and_one_is_tested(run, result, write, step):
    x = 7 * np.random.default_rng(0).weibull(3, 300)
    x, flags = (np.ceil(x / step) * step - step / 2, ["--resolution", step]) if step else (x, [])
    found, text = result(write(x), *flags), " ".join(run(write(x), *QUICK, *flags)[1].split())
    alone = gof_test(x, families=["weibull"], resolution=step, resamples=39, rng=1)
    assert found["lr_pvalue"] > 0.05
    assert found["one_component"]["pvalue"] == alone.pvalue
    assert found["one_component"]["parameters"] == alone.fit.parameters
    assert f"not needed (likelihood-ratio p-value {found['lr_pvalue']:#.2g})" in text
    assert (
        f"Fit of one Weibull, with standard errors Weibull shape {alone.fit.shapes[0]:.5g}" in text
    )
    assert f"W² = {alone.statistic:.5g}" in text


def test_standard_input(result, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(EXAMPLE.read_bytes())))
    assert result("-")["loglik"] == result(EXAMPLE)["loglik"]


def test_a_wrong_model_is_rejected(result):
    found = result(EXAMPLE, "--families", "Weibull", "--statistic", "ad", "--method", "expected")
    assert (found["statistic_name"], found["method"], found["single"]) == ("ad", "expected", None)
    assert found["conclusion"].startswith("The test rejects one Weibull")


def test_normal_components_take_negative_values(result, write):
    found = result(write(winds(300) - 6), "--families", "normal,normal")
    assert (found["n"], found["single"]["families"]) == (300, ["normal"])


def test_the_suggested_options_work_when_pasted(result, write):
    knots = np.round(np.repeat(winds(1500), 3) / 0.514444)
    speeds = np.where(knots < 3, 0, knots * 0.514444).round(1)
    speeds[100:130], speeds[[500, 900]] = 99, [2.3, 4.4]
    path = write(speeds)
    raw = result(path, "--as-given")
    assert not raw["reliable"]
    assert raw["conclusion"].startswith("No conclusion can be drawn")
    assert sum("distinct" in warning for warning in raw["warnings"]) == 1
    options = shlex.split(raw["suggested_options"])
    assert sorted(re.split(" (?=--)", raw["suggested_options"])) == [
        "--calm-below 1.5",
        "--missing 99",
        "--resolution 0.5144",
        "--serial",
    ]
    assert result(path)["suggested_options"] == "--missing 99"
    mended = result(path, *options)
    assert (mended["reliable"], mended["suggested_options"]) == (True, "")
    assert mended["truncated_at"] == pytest.approx(2.5 * 0.5144)
    assert mended["n"] + sum(mended["left_out"].values()) == 1 + speeds.size


def smoothed(values, lag):
    return values[lag:] + values[:-lag]


@pytest.mark.parametrize(
    ("values", "options", "kind"),
    [
        (winds(3000), {}, None),
        (winds(30), {}, "small_sample"),
        (np.ceil(winds(1000)), {}, "ties"),
        (np.ceil(winds(1000)), {"resolution": 0.5}, "ties"),
        (
            np.append(winds(500).round(), winds(900, 1).round(1)) + 1,
            {"resolution": 0.1},
            "mixed_rounding",
        ),
        (smoothed(winds(1000), 1), {}, "dependence"),
        (smoothed(winds(1000), 5), {}, "dependence"),
        (np.maximum(winds(1000), 1.5), {}, "floor"),
        (winds(2000)[winds(2000) > 1.5], {}, "floor"),
        (np.minimum(winds(1000), 11), {}, "ceiling"),
        (np.append(winds(500), 9999), {}, "far_value"),
        (np.where(winds(500, 1) > 12, 5, winds(500)), {}, "spike"),
        (np.tile(winds(500), 2), {}, "copies"),
        (np.sort(winds(1000)), {}, "sorted"),
    ],
)
def test_the_command_and_the_function_give_the_same_cautions(write, values, options, kind):
    flags = [f"--{name}={value}" for name, value in options.items()]
    outcome, _ = examine(parse([str(write(values)), "--method=expected", "--as-given", *flags]))
    direct = gof_test(values, method="expected", **options)
    kinds = [caution.kind for caution in direct.cautions]
    assert [caution.kind for caution in outcome.test.cautions] == kinds
    assert (len(outcome.findings), outcome.reliable) == (len(kinds), direct.reliable)
    assert kind in kinds if kind else not kinds


def test_cautions_speak_of_lines_and_flags(result, write):
    (warning,) = result(write(np.insert(winds(1000), 7, 9999)), "--thin=7")["warnings"][:1]
    assert "9999 (line 9)" in warning
    assert warning.endswith("pass --missing 9999.")


def test_mild_ties_come_with_their_step(result, write):
    assert result(write(winds(120).round(1)))["applied"] == ["--resolution 0.1"]


@pytest.mark.parametrize(
    ("values", "caution"),
    [
        ([1, 2, 3, 4, 5, 6, 6, 7, 8, 10, 13, 15, 16, 17, 17, 18, 19], "only 17 values"),
        (7 * np.random.default_rng(0).weibull(2, 300), "[Oo]ne component"),
        ([*winds(100), 9999], "--missing 9999"),
    ],
    ids=["few integers", "one Weibull", "a code"],
)
def test_doubtful_samples_get_no_confident_conclusion(result, write, values, caution):
    found = result(write(values))
    assert re.search(caution, " ".join(found["warnings"]))
    assert not found["reliable"]
    assert re.search("rough guide|cannot be trusted", found["conclusion"])


@pytest.mark.parametrize(
    ("values", "options", "cause"),
    [
        ([1, 2, 3, 5] * 10, [], "the sample has only 4 distinct values"),
        ([2.5] * 30, [], "the sample is constant"),
        (winds(40), ["--thin", "10"], "too few points.*thinned out: 36"),
        ([*winds(40), -999], [], "line 42.*--missing -999"),
        (winds(40), ["--column", "gust"], "no column 'gust'"),
        (winds(40), ["--statistic", "ks", "--method", "paper"], "use --method bootstrap"),
        (winds(40), ["--families", "weibul"], "weibull.*'weibul'"),
        (winds(40), ["--families", "gamma,gamma,gamma"], "one name or two"),
        (winds(40), ["--resolution", "nan"], "positive number"),
        (winds(40), ["--thin", "0"], "whole number"),
        (winds(40), ["--plot", "fit.txt"], "must end in .png"),
        (winds(40), ["--plot", "absent/fit.png"], "no folder"),
    ],
)
def test_refusals_are_one_message_and_no_output(run, write, values, options, cause):
    code, out, err = run(write(values), "--json", *options)
    assert (code, out) == (2, "")
    assert re.search(f"simstudy: .*{cause}", err)


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_plot_is_written_whatever_the_column_is_called(result, write, tmp_path, suffix, mark):
    picture = tmp_path / f"fit.{suffix}"
    assert result(write(winds(200), r"$\bad{$風"), "--plot", picture)["column"] == r"$\bad{$風"
    assert picture.read_bytes().startswith(mark)


def test_the_plot_of_rounded_values_has_bins_of_whole_steps(write):
    path = write(np.round(2 * winds(2000)) / 2)
    options = parse([str(path), "--resolution", "0.5", "--calm-below", "1", *QUICK])
    density, _, deviation = draw(*examine(options)).axes
    heights, edges, _ = density.patches[0].get_data()
    assert np.allclose(edges % 0.5, 0.25)
    assert heights @ np.diff(edges) == pytest.approx(1)
    total, _, first, second = (line.get_ydata() for line in density.lines)
    assert np.allclose(total, first + second)
    # Half of Kolmogorov's 1% point. A shift by half a step would give twice as much.
    assert np.abs(deviation.lines[1].get_ydata()).max() < 1.63 / np.sqrt(2000) / 2


def test_a_million_rows(write):
    outcome, _ = examine(parse([str(write(winds(1_000_000)))]))
    assert outcome.sample.values.size == 1_000_000
    assert outcome.test.fit.shapes == pytest.approx([2, 4.5], rel=0.01)
    assert outcome.reliable
    assert (
        max(len(line.get_xdata()) for axes in draw(outcome, None).axes for line in axes.lines)
        < 5000
    )


def test_calms_that_were_deleted_get_a_threshold_that_works(result, write):
    values = winds(2000)
    path = write(values[values > 1.5])
    found = result(path)
    assert not found["reliable"]
    assert result(path, *shlex.split(found["suggested_options"]))["reliable"]


def test_negative_codes_are_not_taken_for_options():
    assert parse(["f", "--missing", "-999,9", "--missing", "-1e30"]).missing == ["-999,9", "-1e30"]
