"""The columns of each frame of measures, which stay the same whatever the study holds."""

from simstudy.analysis._measures import PERFORMANCE


def _with_se(*names: str) -> tuple[str, ...]:
    return tuple(name + suffix for name in names for suffix in ("", "_se"))


KEYS = ("population", "n", "procedure")
UNIFORMITY = ("ad_statistic", "ad_pvalue", "ad_pvalue_holm", "uniformity_rejected", "clipped")
ADJUSTMENT = ("size_from", *_with_se("size", "adjusted_power"))

YIELDING = (*_with_se(*PERFORMANCE[5:]), "reference", "wild")
"""A factor of one of these names keeps its column, on which programs for a release may rely."""

COLUMNS = {
    "counts": (*KEYS, "under_null", "done", "failed", "warned", "missing", "pvalue_kind"),
    "rejections": (*KEYS, "under_null", "level", *_with_se("rejection_rate"), "done", "failed"),
    "uniformity": (*KEYS, "pvalue_kind", *UNIFORMITY, "done", "failed"),
    "power": (*KEYS, "level", *_with_se("power"), *ADJUSTMENT, "done", "failed"),
    "differences": (
        *KEYS,
        *("minus", "measure", "level", "estimand", *_with_se("difference"), "pairs", "failed"),
    ),
    "estimates": (
        *KEYS,
        *("estimand", "truth", *_with_se(*PERFORMANCE[:5])),
        *("estimates", "intervals", "failed", "confidence", "relabelled"),
        *YIELDING,
    ),
    "wild": (*KEYS, "estimand", "count", "replicate", "estimate", "se"),
    "outputs": (*KEYS, "output", *_with_se("mean", "sd"), "values", "failed"),
    "texts": (*KEYS, "output", "value", "count", *_with_se("share"), "failed"),
    "times": (*KEYS, "seconds"),
    "failures": (*KEYS, "status", "message", "count", "first_replicate"),
}
