"""One fit of a sample, for procedures that test it in several ways."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simstudy.gof._fit import TWO_WEIBULLS, describe
from simstudy.gof._fitting import estimate
from simstudy.gof._model import model_of
from simstudy.gof._pvalue import (
    STATISTICS,
    Options,
    Seed,
    Verdict,
    evidence,
    resampled_evidence,
    resampling_model,
    statistic_of,
    verdict,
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
        Options(**options).check(resolution)
        check_recording(resolution, truncated_at)
        model_of(families)

    def statistic(self, statistic: str = "cvm") -> float:
        return statistic_of(
            self._estimate, STATISTICS[self._checked(statistic=statistic).statistic]
        )

    def test(self, *, rng: Seed = None, **options: Any) -> Verdict:
        return verdict(self._estimate, self._checked(**options), rng)

    def warp_speed(self, *, rng: Seed = None, **options: Any) -> tuple[float, float] | None:
        """What the bootstrap compares, for the sample and for one resample of it.

        None if the options call for no bootstrap of this sample.
        """
        chosen, fitted = self._checked(**options), self._estimate
        if chosen.method_for(fitted) != "bootstrap":
            return None
        statistic, source = STATISTICS[chosen.statistic], resampling_model(fitted)
        resampled = resampled_evidence(source, fitted.n, statistic, np.random.default_rng(rng))
        return evidence(fitted, statistic), resampled

    def _checked(self, **options: Any) -> Options:
        chosen = Options(**options)
        chosen.check(self._estimate.mixture.axis.resolution)
        return chosen
