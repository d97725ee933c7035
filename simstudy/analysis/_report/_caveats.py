"""What a reader could not tell from the tables: rows of mixed origin, and numbers left unused."""

from collections.abc import Iterator

from simstudy.analysis._frames import KEYS, Analysis
from simstudy.analysis._tables import listed
from simstudy.study import Results

_MEANT_AS_PVALUE = ("p", "pval", "p_val", "p_value", "p.value")


def caveats(analysis: Analysis) -> Iterator[str]:
    yield from _unusable_estimates(analysis)
    yield from _misspelt(analysis)
    yield from _left_over(analysis.results)
    runs = analysis.results.provenance["runs"]
    if edited := runs and runs[-1].get("edited"):
        yield f"Some rows were stored before the latest edit of {listed(edited)}."


def _unusable_estimates(analysis: Analysis) -> Iterator[str]:
    done = analysis.frames["counts"][[*KEYS, "done"]]
    rows = analysis.frames["estimates"].merge(done, on=list(KEYS))
    lost = (rows["done"] - rows["estimates"])[rows["estimates"] > 0].clip(lower=0)
    if lost.any():
        names = listed(list(rows["estimand"][lost.index[lost > 0]].unique()))
        yield (
            f"{lost.sum():,} estimates of {names} are absent, NaN or infinite. Bias, empirical SE "
            "and RMSE omit them, and their table counts them as failed."
        )


def _misspelt(analysis: Analysis) -> Iterator[str]:
    # A function's own `truth` may hold more than is estimated; a config's should not.
    entries = (analysis.results.config.get("populations") or {}).values()
    stated = dict.fromkeys(name for entry in entries if entry for name in entry.get("truth") or ())
    estimated = set(analysis.frames["estimates"]["estimand"])
    if unused := [str(name) for name in stated if name not in estimated]:
        yield f"The config has a true value for {listed(unused)}, but no output has that name."
    outputs = analysis.frames["outputs"]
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
        *(f"n = {n:,}" for n in sorted(sizes)),
    ]
    yield (
        "The report includes results that only an earlier run asked for"
        f"{f' ({listed(names)})' if names else ''}. A new folder would hold none of them."
    )
