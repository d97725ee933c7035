"""What a reader could not tell from the tables: rows of mixed origin, and numbers left unused."""

import math
from collections.abc import Iterator

from simstudy.analysis._frames import KEYS, Analysis
from simstudy.analysis._outside import TableResults
from simstudy.analysis._report._phrases import place
from simstudy.analysis._tables import listed, plain, records
from simstudy.study import Results

_MEANT_AS_PVALUE = ("p", "pval", "p_val", "p_value", "p.value")


def caveats(analysis: Analysis) -> Iterator[str]:
    if isinstance(analysis.results, TableResults):
        yield from analysis.results.notes
    yield from _wild(analysis)
    yield from _unusable_estimates(analysis)
    yield from _misspelt(analysis)
    yield from _left_over(analysis.results)
    yield from _unusable_pvalues(analysis)
    latest = (run for job in analysis.results.jobs for run in job.provenance["runs"][-1:])
    if edited := list(dict.fromkeys(name for run in latest for name in run.get("edited", ()))):
        yield (
            f"Some rows were stored before the latest edit of {listed(edited)}. Run the study with "
            "redo=[NAME] to compute them again, or accept=[NAME] if the results are the same."
        )


def _wild(analysis: Analysis) -> Iterator[str]:
    rows = analysis.frames["wild"]
    if rows.empty:
        return
    row = records(rows.loc[[rows["count"].idxmax()]])[0]
    se = "" if math.isnan(row["se"]) else f" with SE {plain(row['se'])}"
    fate = (
        "They are left out, as asked, and count as failed."
        if analysis.judging.drop_wild
        else "They are in every measure, unless you pass `--drop-wild` (`drop_wild=True`)."
    )
    yield (
        f"Wild estimates or standard errors, very far from the rest of their cell: "
        f"{rows['count'].sum():,}, such as {plain(row['estimate'])}{se} in replicate "
        f"{row['replicate']} ({place(row)}). {fate}"
    )


def _unusable_pvalues(analysis: Analysis) -> Iterator[str]:
    rows = analysis.frames["failures"]
    rows = rows[~rows["procedure"].isin(list(analysis.results.procedures))]
    if not rows.empty:
        names = listed(list(rows["procedure"].unique()))
        yield f"{rows['count'].sum():,} p-values of {names} are absent, NaN or outside [0, 1]."


def _unusable_estimates(analysis: Analysis) -> Iterator[str]:
    done = analysis.frames["counts"][[*KEYS, "done"]]
    rows = analysis.frames["estimates"].merge(done, on=list(KEYS))
    dropped = rows["wild"] * analysis.judging.drop_wild
    lost = (rows["done"] - rows["estimates"] - dropped)[rows["estimates"] > 0].clip(lower=0)
    if lost.any():
        names = listed(list(rows["estimand"][lost.index[lost > 0]].unique()))
        yield (
            f"{lost.sum():,} estimates of {names} are absent, NaN or infinite. Bias, empirical SE "
            "and RMSE omit them, and their table counts them as failed."
        )


def _misspelt(analysis: Analysis) -> Iterator[str]:
    # A function's own `truth` may hold more than is estimated; a config's should not.
    counts, populations = analysis.frames["counts"], analysis.results.populations
    begun = {populations[name].group for name in counts["population"][counts["done"] > 0].unique()}
    entries = (analysis.results.config.get("populations") or {}).items()
    truths = (entry.get("truth") for group, entry in entries if entry and group in begun)
    stated = dict.fromkeys(name for truth in truths if isinstance(truth, dict) for name in truth)
    estimands = analysis.frames["estimates"]["estimand"].unique()
    estimated = {*estimands, *(name.partition("[")[0] for name in estimands)}
    if unused := [str(name) for name in stated if name not in estimated]:
        yield f"The config has a true value for {listed(unused)}, but no output has that name."
    outputs = analysis.frames["outputs"]
    wholes = {name.partition("[")[0] for name in estimands if "[" in name}
    if lacking := [
        name
        for name in outputs["output"].unique()
        if name.endswith("]") and name.partition("[")[0] in wholes
    ]:
        yield f"There is no true value for {listed(lacking)}, though there is for other entries."
    if analysis.tests.empty:
        for name in outputs["output"][outputs["output"].isin(_MEANT_AS_PVALUE)].unique():
            yield f"The output {name} is not read as a p-value; for that, call it pvalue."


def _left_over(results: Results) -> Iterator[str]:
    pairs = [(cell, name) for cell in results.cells for name in cell.procedures]
    asked = [(cell, name) for cell, name in pairs if results.wanted(cell, name)]
    if len(asked) == len(pairs):
        return
    populations, procedures = {cell.population for cell, _ in asked}, {name for _, name in asked}
    sizes = {cell.n for cell in results.cells} - {cell.n for cell, _ in asked}
    names = [
        *(name for name in results.populations if name not in populations),
        *(name for name in results.procedures if name not in procedures),
        *(f"n = {n:,}" for n in sorted(sizes) if n),
    ]
    yield (
        "The report includes results that only an earlier run asked for"
        f"{f' ({listed(names)})' if names else ''}. A new folder would hold none of them."
    )
