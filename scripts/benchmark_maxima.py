"""How often does the fit miss the highest regular maximum? It takes no timings.

python3 scripts/locked.py --group benchmark scripts/benchmark_maxima.py [plain] [censored]
"""

import math
import runpy
import sys

import numba
import numpy as np
from numpy.typing import NDArray
from peers import PEERS, ROOT, Flags, censored_samples, paper_samples

from simstudy import fit_mixture
from simstudy.gof import MixtureFit
from simstudy.gof._basics._types import Floats, Integers
from simstudy.gof._fitting._life import _search as life
from simstudy.gof._fitting._life._climbs import climbs
from simstudy.gof._fitting._newton import INTERIOR
from simstudy.gof._fitting._regularity import LEAST_COUNT, LEAST_FAILURES, SPREAD_RATIO
from simstudy.gof._fitting._search import finish
from simstudy.gof._model import loops_with_intervals
from simstudy.gof._model._families import model_of
from simstudy.gof._model._likelihood import new_scratch
from simstudy.gof._sample import Lifetimes
from simstudy.gof._sample._observations import Data, observe

SEED = 20261225
SAMPLES = {50: 1000, 200: 1000, 1000: 1000, 20_000: 100}
STARTS = 200
PEER_SAMPLES, PEER_N = 100, 200
# With no miss in so many, a rate of 1% is ruled out.
CENSORED_PEER_SAMPLES = 400
MISS = 1e-3


def random_starts(y: Floats, rng: np.random.Generator) -> Floats:
    """Give one component a run of sorted values, of any length and anywhere."""
    n, starts = y.size, []
    for _ in range(STARTS):
        short = math.exp(rng.uniform(math.log(4), math.log(0.9 * n)))
        length = int(short if rng.random() < 0.6 else rng.uniform(0.08, 0.92) * n)
        first = int(np.clip(rng.integers(-n // 8, n - length + n // 8), 0, n - length))
        run = y[first : first + length]
        rest = np.delete(y, slice(first, first + length)) if rng.random() < 0.5 else y
        weight = length / n * rng.uniform(0.5, 1)
        one = run.mean(), -math.log(run.std() * rng.uniform(1, 2))
        starts.append([*one, rest.mean(), -math.log(rest.std()), math.log(weight / (1 - weight))])
    return np.array(starts)


@numba.njit  # type: ignore[untyped-decorator]
def highest_regular(data: Data, loops: Integers, starts: Floats) -> float:
    """Climb from every start to full precision on the whole sample, with no short cuts."""
    scratch, best = new_scratch(), -math.inf
    for row in range(len(starts)):
        summit = finish(data, loops, starts[row], scratch)
        if summit.ending == INTERIOR:
            best = max(best, summit.loglik)
    return best


def exhaustive_loglik(x: Floats, rng: np.random.Generator) -> float:
    data, loops = observe(x, True, None, None).data, model_of(("weibull", "weibull")).loops
    return float(highest_regular(data, loops, random_starts(data.y, rng)) - np.log(x).sum())


def is_regular(theta: Floats, n: int) -> bool:
    ratio, weight = theta[0] / theta[1], min(theta[4], 1 - theta[4])
    return bool(max(ratio, 1 / ratio) < SPREAD_RATIO and n * weight > LEAST_COUNT)


def share(hits: NDArray[np.bool_]) -> str:
    error = hits.std() / math.sqrt(hits.size)
    return f"{hits.sum()} of {hits.size} ({hits.mean():.1%}, s.e. {error:.1%})"


def report(label: str, ours: list[float], theirs: list[float]) -> None:
    leads = np.subtract(ours, theirs)
    print(f"{label}: ours is lower in {share(leads < -MISS)}, higher in {share(leads > MISS)}")


def plain() -> None:
    rng = np.random.default_rng(SEED)
    for n, count in SAMPLES.items():
        samples = paper_samples(n, count, SEED)
        ours = [fit_mixture(x).loglik for x in samples]
        report(f"{STARTS} starts, n = {n}", ours, [exhaustive_loglik(x, rng) for x in samples])
    logpdf = runpy.run_path(str(ROOT / "tests/gof/plain.py"))["logpdf"]
    samples = paper_samples(PEER_N, PEER_SAMPLES, SEED + 1)
    for name, fit in PEERS.items():
        regular = [(x, theta) for x in samples if is_regular(theta := fit(x), PEER_N)]
        ours = [fit_mixture(x).loglik for x, _ in regular]
        label = f"{name}, n = {PEER_N}, regular in {len(regular)} of {PEER_SAMPLES}"
        report(label, ours, [logpdf(x, theta).sum() for x, theta in regular])


def regular_loglik(x: Floats, censored: Flags, theta: Floats) -> float | None:
    """In plain NumPy; None unless the narrower component accounts for enough of the failures."""
    shape, scale, weight = np.array([theta[:2], theta[2:4], (theta[4], 1 - theta[4])])[..., None]
    with np.errstate(over="ignore", invalid="ignore"):
        hazard = (x / scale) ** shape
        parts = np.nan_to_num(weight * np.exp(-hazard) * np.where(censored, 1, shape * hazard / x))
    narrow = (parts[shape.argmax()] / parts.sum(axis=0))[~censored].sum()
    regular = is_regular(theta, x.size) and narrow >= LEAST_FAILURES
    return float(np.log(parts.sum(axis=0)).sum()) if regular else None


def censored_exhaustive(fit: MixtureFit, rng: np.random.Generator) -> float:
    """The highest regular maximum from random starts, climbed on the whole sample."""
    estimate = fit._estimate
    sample, model, single = estimate.observations, estimate.mixture.model, estimate.single_loglik
    assert isinstance(sample, Lifetimes)
    starts, loops = random_starts(sample.failed.y, rng), loops_with_intervals(model)
    places = climbs(sample.data, loops, starts, life._ROUGH)
    summits = life._finished(sample, model, places, single)
    return max((s.loglik for s in summits if life._is_regular(s, single)), default=-math.inf)


def censored() -> None:
    rng = np.random.default_rng(SEED)
    samples = censored_samples(1000, 300, SEED + 3)
    fits = [fit_mixture(x, censored=flags) for x, flags in samples]
    ours = [fit._estimate.loglik for fit in fits]
    report(f"{STARTS} starts, 1,000 units", ours, [censored_exhaustive(fit, rng) for fit in fits])
    count = CENSORED_PEER_SAMPLES
    for name in PEERS:
        samples = censored_samples(1000, count, SEED + 2)
        heights = [regular_loglik(*sample, PEERS[name](*sample)) for sample in samples]
        regular = [(s, height) for s, height in zip(samples, heights, strict=True) if height]
        ours = [fit_mixture(x, censored=flags).loglik for (x, flags), _ in regular]
        label = f"{name}, 1,000 units, a third censored, regular in {len(regular)} of {count}"
        report(label, ours, [height for _, height in regular])


if __name__ == "__main__":
    for part in sys.argv[1:] or ("plain", "censored"):
        {"plain": plain, "censored": censored}[part]()
