"""What a study found about bias, precision and coverage."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from simstudy.analysis._frames import FAMILY_LEVEL, Analysis
from simstudy.analysis._measures import holm
from simstudy.analysis._report._phrases import figure, span
from simstudy.analysis._tables import counted, level_text, listed, records

_MOST_ESTIMANDS = 3


def estimator_findings(analysis: Analysis) -> Iterator[str]:
    rows = analysis.frames["estimates"]
    if analysis.about_estimators:
        yield from _bias(rows.dropna(subset="bias"))
    covering = rows.dropna(subset="coverage")
    for level, own in covering.groupby("confidence", sort=False):
        extent = span(own, "coverage", lead="")
        yield f"{level_text(float(str(level)))} intervals cover the true value in {extent}."
    if analysis.about_estimators:
        yield from _miscoverage(covering)
        yield from _model_se(rows.dropna(subset="model_se_error"))
        yield from _ranking(rows)


def _beyond_chance(departure: pd.Series, se: pd.Series) -> pd.Series:
    """After Holm's correction, so that a flawless study seldom has any."""
    with np.errstate(all="ignore"):
        z = np.abs(departure.to_numpy(np.float64) / se.to_numpy(np.float64))
    pvalues = np.array([math.erfc(each / math.sqrt(2)) for each in z.tolist()])
    return pd.Series(holm(pvalues) < FAMILY_LEVEL, index=departure.index)


def _tally(rows: pd.DataFrame, marked: pd.Series) -> str:
    counts = marked.groupby(rows["procedure"], sort=False).agg(["sum", "size"])
    counts = counts.sort_values("sum", ascending=False, kind="stable")
    noun = "cell" if rows["estimand"].nunique() == 1 else "case"
    return listed(
        [
            f"{row['sum']:,} of {counted(row['size'], noun)} for {name}"
            for name, row in zip(counts.index, records(counts), strict=True)
            if row["sum"]
        ]
    )


def _bias(rows: pd.DataFrame) -> Iterator[str]:
    if rows.empty:
        return
    # An estimator that is exact but for rounding has no bias worth the name.
    biased = _beyond_chance(rows["bias"], rows["bias_se"] + 1e-12 * rows["mean"].abs())
    chosen = rows[biased] if biased.any() else rows
    size = chosen["bias"].abs() / (1 if rows["estimand"].nunique() == 1 else chosen["rmse"])
    largest = figure(records(chosen.loc[[size.fillna(0).idxmax()]])[0], "bias", rate=False)
    if biased.any():
        yield f"Bias exceeds Monte Carlo error in {_tally(rows, biased)}. The worst is {largest}."
    else:
        yield f"No bias exceeds its Monte Carlo error. The largest is {largest}."


def _miscoverage(rows: pd.DataFrame) -> Iterator[str]:
    if rows.empty:
        return
    level, gap = rows["confidence"], rows["coverage"] - rows["confidence"]
    off = _beyond_chance(gap, (level * (1 - level) / rows["intervals"]) ** 0.5)
    parts = [
        f"too {word} in {_tally(rows, marked)}"
        for word, marked in [("low", off & (gap < 0)), ("high", off & (gap > 0))]
        if marked.any()
    ]
    yield f"Coverage is {'; '.join(parts) or 'nowhere further from that than chance allows'}."


def _model_se(rows: pd.DataFrame) -> Iterator[str]:
    if (off := _beyond_chance(rows["model_se_error"], rows["model_se_error_se"])).any():
        worst = records(rows.loc[[rows["model_se_error"][off].abs().idxmax()]])[0]
        yield (
            f"The model SE misses the empirical SE in {_tally(rows, off)}, at worst by "
            f"{figure(worst, 'model_se_error')}."
        )


def _ranking(rows: pd.DataFrame) -> Iterator[str]:
    measure, name = ("rmse", "RMSE") if rows["rmse"].notna().any() else ("empirical_se", "Spread")
    for estimand, own in list(rows.groupby("estimand", sort=False))[:_MOST_ESTIMANDS]:
        # Only cells that every procedure shares can rank them.
        shared = own.pivot(index=["population", "n"], columns="procedure", values=measure)
        shared = shared.where(shared > 0).dropna(axis=1, how="all").dropna()
        reference = next((each for each in own["reference"] if each in shared), None)
        if shared.shape[1] < 2 or shared.empty or reference is None:
            continue
        ratios = shared.div(shared[reference], axis=0).apply(np.log).mean().apply(np.exp)
        ranked = ratios.drop(reference).sort_values(kind="stable")
        if np.allclose(ranked, 1, rtol=1e-9):
            continue
        over = f", as a geometric mean over {len(shared):,} cells," if len(shared) > 1 else ""
        yield (
            f"{name} of {estimand} relative to {reference}{over} is "
            f"{listed([f'{ratio:.3f} for {each}' for each, ratio in ranked.items()])}. The paired "
            "differences show which gaps exceed Monte Carlo error."
        )
