"""From a config's `procedures` to one procedure for each row of each grid."""

from collections.abc import Mapping
from typing import Any

from simstudy.study._design._design import Procedure
from simstudy.study._design._grid import GridPoint, expand
from simstudy.study._design._targets import Targets
from simstudy.study._design._values import entries, flag, fraction, pinned_stream, seconds
from simstudy.study._errors import StudyError

INHERITED = {"timeout": None, "confidence": 0.95, "relabel": True}
"""Keys that a study can set for all of its procedures, and their defaults."""
_KEYS = ("stream", *INHERITED)
_MAX_PROCEDURES = 10_000


def read_procedures(config: Mapping[str, Any], targets: Targets) -> dict[str, Procedure]:
    inherited = _checked(INHERITED | {k: config[k] for k in INHERITED if k in config}, "")
    procedures: dict[str, Procedure] = {}
    for group, written in entries(config, "procedures").items():
        key = f"procedures.{group}"
        target = targets.load(written, key)
        signature, entry = targets.signatures[target], dict(written)
        if signature.first is None:
            raise StudyError(f"{key}._target_: {target} must take the arguments (sample, ...)")
        if grid := targets.claim(entry, ["grid"], key):
            points = expand("procedures", group, entry | grid, signature)
        else:
            points = [GridPoint(group, entry, {})]
        if len(procedures) + len(points) > _MAX_PROCEDURES:
            raise StudyError(f"{key}: a study can have {_MAX_PROCEDURES:,} procedures")
        for point in points:
            if point.name in procedures:
                raise StudyError(f"{key}: two procedures are called {point.name!r}")
            procedures[point.name] = _procedure(point, inherited, targets)
    return procedures


def _procedure(point: GridPoint, inherited: dict[str, Any], targets: Targets) -> Procedure:
    key, parameters = f"procedures.{point.name}", dict(point.entry)
    own = targets.claim(parameters, _KEYS, key)
    target = parameters.pop("_target_")
    signature = targets.signatures[target]
    targets.check(target, parameters, key, [signature.first, "rng", "shared"], ["grid", *_KEYS])
    level = parameters.get("confidence", signature.default("confidence"))
    return Procedure(
        point.name,
        target,
        parameters,
        point.group,
        point.factors,
        pinned_stream(own, key),
        own_confidence=level if isinstance(level, float) and 0 < level < 1 else None,
        **_checked(inherited | own, f"{key}."),
    )


def _checked(given: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {
        "timeout": seconds(given["timeout"], f"{prefix}timeout"),
        "confidence": fraction(given["confidence"], f"{prefix}confidence", "0.9 does for 90%"),
        "relabel": flag(given["relabel"], f"{prefix}relabel"),
    }
