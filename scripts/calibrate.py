"""Make the constants of the calibrated p-value and of `lr_pvalue` again.

python3 scripts/locked.py scripts/calibrate.py

The study resumes in results/runs/null, so delete that folder after a change to the fit.
"""

import json
import re
from bisect import bisect
from pathlib import Path
from typing import Any

import null_study
import numpy as np
import pandas as pd
from formula_fitting import Examples, Stage, learn
from scipy import special
from threadpoolctl import threadpool_limits

import simstudy
from simstudy.gof._basics._checks import MOST_POINTS
from simstudy.gof._pvalue._calibrated._constants import FILE
from simstudy.gof._pvalue._calibrated._formula import FAR_TAIL, of_one, of_two

FOLDER = Path(__file__).resolve().parents[1] / "results" / "runs" / "null"
TWO = ([32, 32], [Stage(1000, 0.01, 0.0, 1.0), Stage(15_000, 0.008, 1.0, 0.0008, 0.004)])
ONE = ([2], [Stage(2000, 0.01, 0.0, 1.0)])
# All Weibulls are alike to the test, so at each n they together count as this many mixtures.
WORTH_OF_ONE_WEIBULL = 10
# A population's importance, as (limits, values). Nearly half of those drawn look like one Weibull,
# and clear mixtures need little correction, so those between count most. So do everyday sizes,
# and the largest, which have few populations.
BY_MEDIAN_RATIO = ([6, 30], [0.35, 1.0, 0.5])
BY_SIZE = ([40, 150, 5000], [0.5, 1.0, 0.6, 1.2])
RATIO_PVALUES = [0.999, 0.995, 0.99, 0.98, *np.linspace(0.95, 0.1, 18), 0.07, 0.05, 0.03, 0.02]
RATIO_PVALUES += [0.01, 0.005, 0.002]
# Populations that `witnesses` draws, as (n, index).
WITNESSES = [(n, index) for n in (30, 100, 400, 3000) for index in range(10)]


def examples(rows: pd.DataFrame, statistic: str, components: int) -> Examples:
    usable = (rows["status"] == "ok").to_numpy()
    good = rows[usable]
    if components == 1:
        found = map(of_one, good["n"].tolist())
    else:
        theta = good[[f"theta_{i}" for i in range(5)]].to_numpy()
        names = ("lr", "passed_over", "ending", f"{statistic}_mean")
        others = (good[name].tolist() for name in names)
        found = map(of_two, good["n"].tolist(), map(np.ndarray.tolist, theta), *others)
    width = 2 if components == 1 else 10
    table = np.zeros((len(rows), width), np.float32)
    table[usable] = np.fromiter(([s, *inputs] for s, inputs in found), (np.float32, width))
    p = rows[f"{statistic}_expected"].fillna(0.5).to_numpy()
    anchor = np.maximum(p, FAR_TAIL)
    parts = (table[:, 1:], table[:, 0], np.minimum(special.ndtri(anchor), 5), p / anchor, usable)
    group = rows["replicate"].max() + 1
    grouped = (a.astype(np.float32).reshape(-1, group, *a.shape[1:]) for a in parts)
    cells = (rows[name][::group] for name in ("population", "n", "index"))
    ratios = np.nanmedian(rows["lr"].to_numpy().reshape(-1, group), axis=1)
    chances = list(map(importance, *cells, ratios))
    return Examples._make((*grouped, np.array(chances, np.float32)))


def importance(population: str, n: int, index: float, median_ratio: float) -> float:
    if population.startswith("single"):
        worth = WORTH_OF_ONE_WEIBULL / null_study.CELLS[n][1]
    else:
        worth = float(null_study.is_regular(n, int(index)))
    for (limits, values), place in ((BY_MEDIAN_RATIO, median_ratio), (BY_SIZE, n)):
        worth *= values[bisect(limits, place)]
    return worth


def ratio_table(rows: pd.DataFrame) -> dict[str, Any]:
    """Each quantile is smoothed over n, and carried on to the largest that the engine takes."""
    groups = rows[rows["status"] == "ok"].groupby("n")["lr"]
    sizes, counts = groups.size().index.to_numpy(), groups.size().to_numpy()
    raw = np.array([np.quantile(lr, 1 - np.array(RATIO_PVALUES)) for _, lr in groups])
    tabled = np.append(sizes, [10**6, MOST_POINTS])
    # The search has more places to try as n grows, but only slowly.
    terms = np.vander(np.log(np.log(tabled)), 3)
    root = np.sqrt(counts)[:, None]
    smooth = terms @ np.linalg.lstsq(root * terms[: sizes.size], root * raw)[0]
    smooth = np.maximum.accumulate(np.maximum(smooth, 0.001), axis=1)
    excesses = [lr[lr > row[-2]] - row[-2] for (_, lr), row in zip(groups, smooth, strict=False)]
    return {
        "sizes": tabled.tolist(),
        "pvalues": np.round(RATIO_PVALUES, 3).tolist(),
        "quantiles": smooth.round(4).tolist(),
        "mean_excess": round(float(pd.concat(excesses).mean()), 3),
    }


def witnesses() -> list[dict[str, Any]]:
    """What the engine made of a few samples, so that a test can notice a change in it."""
    found = []
    for n, index in WITNESSES:
        population = null_study.random_mixture(null_study.SEED, n, index)
        sample = null_study.mixture(n, np.random.default_rng(index), null_study.SEED, index)
        two, one = null_study.measure(sample, 2), null_study.measure(sample, 1)
        numbers = [two["lr"], two["cvm_expected"], two["ad_expected"], one["cvm_expected"]]
        found.append({"n": n, "seed": index, "population": population, "numbers": numbers})
    return found


def write(content: Any, file: Path) -> None:
    """JSON with each innermost list on one line."""
    text = json.dumps(content, indent=1)
    file.write_text(re.sub(r"\[[^][{]*\]", lambda m: "".join(m[0].split()), text) + "\n", "utf-8")


def main(folder: Path) -> None:
    rows = simstudy.load_results(folder)
    print(f"{len(rows):,} rows, of which {(rows['status'] != 'ok').sum():,} failed")
    two, one = (rows[rows["procedure"] == name] for name in ("two", "one"))
    networks = {
        f"{statistic}_{count}": learn(examples(part, statistic, count), *plan, null_study.SEED)
        for statistic in ("cvm", "ad")
        for count, part, plan in ((1, one, ONE), (2, two, TWO))
    }
    ratio = ratio_table(two[two["population"].str.startswith("single")])
    write({"networks": networks, "ratio": ratio}, FILE)
    write(witnesses(), FOLDER.parents[2] / "tests/gof/reference/calibration_witnesses.json")


if __name__ == "__main__":
    finished = simstudy.run_study(null_study.config(), output=FOLDER, report=False)
    with threadpool_limits(1):
        main(finished)
