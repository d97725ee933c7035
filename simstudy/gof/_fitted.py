"""One fit of a sample, for procedures that test it in several ways."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import ArrayLike

from simstudy.gof._fit import TWO_WEIBULLS, describe
from simstudy.gof._fitting import estimate
from simstudy.gof._model import model_of
from simstudy.gof._numerics import ANY_SAMPLE, GRIDS, INTERVALS, prepare
from simstudy.gof._pvalue import (
    STATISTICS,
    USUAL_RESAMPLES,
    Options,
    Seed,
    Verdict,
    statistic_of,
    verdict,
    warp_speed_pair,
)
from simstudy.gof._sample import check_recording, observe


class FittedSample:
    """The steps of `gof_test`, without its cautions. `options` are that function's."""

    def __init__(
        self,
        x: ArrayLike,
        *,
        families: Sequence[str] = TWO_WEIBULLS,
        resolution: float | None = None,
        truncated_at: float | None = None,
    ) -> None:
        model = model_of(families)
        self._estimate = estimate(observe(x, model.logarithmic, resolution, truncated_at), model)
        self.fit = describe(self._estimate)

    @staticmethod
    def check(
        *,
        families: Sequence[str] = TWO_WEIBULLS,
        resolution: float | None = None,
        truncated_at: float | None = None,
        **options: Any,
    ) -> None:
        """Refuse bad options before there is a sample, and compile what good ones need."""
        chosen = Options(**options)
        check_recording(resolution, truncated_at)
        chosen.check(model_of(families).names, resolution, truncated_at)
        needs = {
            ANY_SAMPLE: True,
            INTERVALS: resolution is not None or truncated_at is not None,
            GRIDS: resolution is not None or chosen.grid_size is not None,
        }
        prepare(*(need for need, needed in needs.items() if needed))

    def statistic(self, statistic: str = "cvm") -> float:
        return statistic_of(
            self._estimate, STATISTICS[self._checked(statistic=statistic).statistic]
        )

    def test(self, *, rng: Seed = None, lr: bool = False, **options: Any) -> Verdict:
        """Without `lr`, an `lr_pvalue` that would take resampling is left as NaN."""
        return verdict(self._estimate, self._checked(**options), rng, lr=lr)

    def warp_speed(self, *, rng: Seed = None, **options: Any) -> tuple[float, float] | None:
        """What the bootstrap compares, for the sample and for one resample of it.

        None if the options, with `resamples`, call for no bootstrap of this sample.
        """
        chosen = self._checked(**options | {"resamples": USUAL_RESAMPLES})
        if chosen.method_for(self._estimate) != "bootstrap":
            return None
        return warp_speed_pair(self._estimate, chosen, rng)

    def _checked(self, **options: Any) -> Options:
        chosen, mixture = Options(**options), self._estimate.mixture
        chosen.check(mixture.model.names, mixture.axis.resolution, mixture.axis.truncated_at)
        return chosen
