import json
import os
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from simstudy import gof_test
from simstudy.cli import main
from simstudy.cli._gof._arguments import parse
from simstudy.cli._gof._examining import examine
from simstudy.cli._gof._figure import draw
from simstudy.populations import series

ROOT = Path(__file__).parents[2]
YEAR = ROOT / "examples" / "year_of_hours.csv"
# Real wind is not ours to ship. SIMSTUDY_DATA may name a folder that has it.
OUTSIDE = Path(os.environ.get("SIMSTUDY_DATA", "absent"))
WIND = [
    {"distribution": "weibull_min", "c": 2, "scale": 3, "weight": 0.5},
    {"distribution": "weibull_min", "c": 5, "scale": 10, "weight": 0.5},
]


def hours(n=3000, seed=0, memory=0.9):
    return series(n, np.random.default_rng(seed), WIND, memory=memory)


@pytest.fixture
def write(tmp_path):
    def write_columns(columns):
        rows = [columns, *zip(*columns.values(), strict=True)]
        path = tmp_path / "data.csv"
        path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows), "utf-8")
        return path

    return write_columns


@pytest.fixture
def text(capsys):
    def run_command(*arguments):
        code = main(["gof", *map(str, arguments)])
        out, err = capsys.readouterr()
        assert code == 0, err
        return out

    return run_command


@pytest.fixture
def result(text):
    def strict_json(*arguments):
        return json.loads(text("--json", "--resamples=19", *arguments), parse_constant=pytest.fail)

    return strict_json


def test_a_year_of_hours_gets_one_valid_verdict_from_all_rows(result):
    found = result(YEAR, "--column", "speed")
    x = np.loadtxt(YEAR, delimiter=",", skiprows=1, usecols=1)
    assert (found["n"], found["applied"]) == (8760, ["--serial", "--resolution 0.1"])
    assert found["pvalue"] == pytest.approx(gof_test(x, serial=True, resolution=0.1).pvalue)
    assert (found["reliable"], found["pvalue"] > 0.05) == (True, True)
    data = found["misfit"]["data"]
    assert (data["mean"], data["power_density"]) == pytest.approx((6.224, 330.9), rel=2e-4)
    plain = result(YEAR, "--column", "speed", "--as-given", "--method", "expected")
    assert (plain["applied"], plain["reliable"], plain["pvalue"] < 0.001) == ([], False, True)


def test_the_manual_shows_what_the_command_prints(text, monkeypatch):
    monkeypatch.chdir(ROOT)
    manual = (ROOT / "docs" / "your-data.md").read_text("utf-8")
    assert text("examples/year_of_hours.csv", "--column", "speed") in manual
    seasons = text("examples/year_of_hours.csv", "--column", "speed", "--by", "season")
    assert seasons[seasons.index("By season") :] in Path("docs/wind-data.md").read_text("utf-8")


def test_what_was_chosen_gives_the_same_result_when_it_is_given(result, write):
    path = write({"v40": np.maximum(hours(), 0.8).round(1)})
    found = result(path)
    assert sorted(found["applied"]) == ["--calm-below 0.9", "--resolution 0.1", "--serial"]
    again = result(path, "--as-given", *shlex.split(" ".join(found["applied"])))
    assert (again["pvalue"], again["applied"], again["reliable"]) == (found["pvalue"], [], True)


@pytest.mark.parametrize(
    ("options", "left"),
    [
        (["--calm-below", "2"], ["--resolution 0.1", "--serial"]),
        (["--thin", "2", "--resolution", "0.1"], ["--calm-below 0.9"]),
        (["--method", "expected"], ["--calm-below 0.9", "--resolution 0.1"]),
    ],
)
def test_options_that_the_user_gives_win(result, write, options, left):
    path = write({"speed": np.maximum(hours(), 0.8).round(1)})
    assert sorted(result(path, *options)["applied"]) == left


@pytest.mark.parametrize(
    ("columns", "remedy"),
    [
        ({"speed": [*hours(300, memory=0), 250.0]}, "--missing 250"),
        ({"hours": np.maximum(hours(400, memory=0), 1)}, "--calm-below"),
        ({"speed": hours(400, memory=0.2)}, "--serial"),
    ],
    ids=["an outlier", "a pile of lifetimes", "dependence that may be chance"],
)
def test_what_is_in_doubt_is_left_to_the_user(result, write, columns, remedy):
    found = result(write(columns))
    assert (found["applied"], remedy in found["suggested_options"]) == ([], True)


def test_the_misfit_against_scipy(result, write):
    x = np.append(hours(500, memory=0), np.zeros(25))
    found = result(write({"Speed (kt)": x}))
    shape, scale = found["single"]["parameters"].values()
    single, knot = found["misfit"]["single"], 1852 / 3600
    distance = stats.kstest(x[:500], stats.weibull_min(shape, scale=scale).cdf).statistic
    assert single["largest_error"] == pytest.approx(distance)
    assert single["mean"] == pytest.approx(500 / 525 * scale * special.gamma(1 + 1 / shape))
    assert single["mean_cube"] == pytest.approx(500 / 525 * scale**3 * special.gamma(1 + 3 / shape))
    power = found["misfit"]["data"]["power_density"]
    assert power == pytest.approx(1.225 / 2 * np.mean((knot * x) ** 3))


@pytest.mark.parametrize(
    ("name", "options", "wind"),
    [("WSPD", [], True), ("rotor speed", [], False), ("MAL", [], False), ("MAL", ["--wind"], True)],
)
def test_only_wind_is_worded_as_wind(text, write, name, options, wind):
    said = text(write({name: hours(300, memory=0)}), *options)
    assert ("power density" in said, "mean cube" in said) == (wind, not wind)


def test_sites_that_take_turns(result, write):
    sites = np.column_stack([hours(2000, seed) for seed in (1, 2)])
    path = write({"site": ["A", "B"] * 2000, "speed": sites.ravel()})
    pooled = result(path)
    assert (pooled["reliable"], pooled["suggested_options"]) == (False, "--by site")
    assert result(path, "--ignore", "site")["reliable"]
    groups = result(path, "--by", "site")["groups"]
    pvalues = [gof_test(site, serial=True).pvalue for site in sites.T]
    assert [(each["group"], each["pvalue"]) for each in groups] == [
        *zip("AB", pvalues, strict=True)
    ]
    low, high = sorted(pvalues)
    adjusted = sorted(each["adjusted_pvalue"] for each in groups)
    assert adjusted == [min(2 * low, 1), min(max(2 * low, high), 1)]


def test_a_group_that_is_too_small_is_a_row_that_says_so(result, text, write):
    path = write({"site": ["A"] * 297 + ["$B{"] * 3, "speed": hours(300, memory=0)})
    first, second = result(path, "--by", "site")["groups"]
    assert first.keys() == second.keys()
    assert (second["n"], second["pvalue"], second["reliable"]) == (3, None, False)
    assert first["adjusted_pvalue"] == first["pvalue"]
    assert "too few values to fit" in text(path, "--by", "site", "--plot", path.with_suffix(".svg"))


def test_sectors_share_the_records_settings_and_hold_no_calms(result, write):
    x = np.round(2 * hours()) / 2
    directions = np.where(x == 0, 0, np.random.default_rng(0).integers(360, size=x.size))
    found = result(write({"speed": x, "dir": directions}), "--direction", "dir", "--sectors", 3)
    assert [each["group"] for each in found["groups"]] == ["0°", "120°", "240°"]
    assert sum(each["n"] for each in found["groups"]) == found["n"] < x.size
    settings = {
        (each["serial"], each["truncated_at"], each["calm_share"]) for each in found["groups"]
    }
    assert settings == {(True, 0.25, 0)}


def test_groups_of_life_data_get_a_panel_each(write):
    x = hours(200, memory=0)
    status = np.where(x > 11, "censored", "failed")
    path = write({"hours": np.minimum(x, 11), "status": status, "lot": [1] * 100 + [2] * 100})
    outcome, groups = examine(parse([str(path), "--by", "lot", "--resamples", "19"]))
    assert sum(each.outcome.test.fit.censored for each in groups.members) == np.sum(x > 11)
    assert [axes.get_title()[:10] for axes in draw(outcome, groups).axes] == [
        "1: n = 100",
        "2: n = 100",
    ]


def test_a_table_of_shares_has_a_fit_and_no_pvalue_until_its_size_is_given(result, text, write):
    edges = np.arange(17.0)
    below = (stats.weibull_min.cdf(edges, 2, scale=3) + stats.weibull_min.cdf(edges, 5, 0, 10)) / 2
    path = write({"speed": edges[1:] - 0.5, "per cent": 100 * np.diff(below)})
    found = result(path, "--quantile", "0.5", "--plot", path.with_suffix(".svg"))
    assert list(found["parameters"].values()) == pytest.approx([2, 3, 0.5, 5, 10, 0.5], rel=1e-3)
    unknown = [found[key] for key in ("n", "pvalue", "lr_pvalue", "aic")]
    assert {*unknown, *found["standard_errors"].values(), found["quantiles"][0]["lower"]} == {None}
    assert found["misfit"]["data"]["mean"] == pytest.approx(
        np.diff(below) @ (edges[1:] - 0.5), 1e-4
    )
    assert "Left out the values below 2 " in text(path, "--calm-below", "1.5")
    assert main(["gof", str(path), "--thin", "2"]) == 2
    sized = result(path, "--sample-size", "800")
    assert (sized["n"], sized["pvalue"] > 0.5, sized["reliable"]) == (800, True, False)


@pytest.mark.skipif(not OUTSIDE.is_dir(), reason="SIMSTUDY_DATA names no folder")
@pytest.mark.parametrize(
    ("name", "header", "options"),
    [
        ("ndbc_44005_2012.dat", 2, "--column WSPD --missing 99"),
        ("tmy3_723170TYA_head.csv", 2, "--column Wspd"),
        ("breeze_winddata_40m.csv", 1, ""),
        ("irish_wind.csv", 1, "--column BIR"),
        ("pvgis_head.epw", 8, ""),
    ],
)
def test_real_wind_gets_a_verdict_that_does_not_rest_on_the_first_row(
    result, tmp_path, name, header, options
):
    lines = (OUTSIDE / name).read_text("utf-8").splitlines(keepends=True)
    (tmp_path / name).write_text("".join(lines[:header] + lines[header + 1 :]), "utf-8")
    whole, rest = (result(folder / name, *options.split()) for folder in (OUTSIDE, tmp_path))
    assert (whole["reliable"], rest["reliable"], whole["method"]) == (True, True, "serial")
    assert rest["pvalue"] == pytest.approx(whole["pvalue"], rel=0.1)
