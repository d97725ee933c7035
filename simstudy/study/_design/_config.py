"""Turn a resolved config into a design, refusing whatever is wrong before any work starts."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from simstudy.study._design._code import fingerprint
from simstudy.study._design._design import Design, Population, Procedure
from simstudy.study._design._populations import read_populations, replication_count
from simstudy.study._design._procedures import INHERITED, read_procedures
from simstudy.study._design._settings import Settings, read_settings
from simstudy.study._design._targets import Targets
from simstudy.study._design._values import (
    mapping,
    numbers_by_name,
    plain,
    refuse_unknown,
    seconds,
    whole_number,
)
from simstudy.study._errors import StudyError

_KEYS = (
    "name",
    "seed",
    "replications",
    "sample_sizes",
    "populations",
    "procedures",
    "until",
    *INHERITED,
)


def read_config(
    config: Mapping[str, Any], code_folders: Iterable[Path] = ()
) -> tuple[Design, Settings]:
    """Check a config. Targets are looked for among installed packages, then in `code_folders`."""
    config = plain(config)
    # Keys that start with an underscore are the user's own, for `${...}` and YAML anchors.
    public = [key for key in config if not key.startswith("_")]
    refuse_unknown(public, [*_KEYS, *(setting.name for setting in fields(Settings))])
    name = str(config.get("name") or "study")
    settings = read_settings(config, name)
    seed = whole_number(config.get("seed", 0), "seed", least=0)
    replications = replication_count(config.get("replications"), "replications")
    targets = Targets(tuple(dict.fromkeys(folder.resolve() for folder in code_folders)))
    procedures = read_procedures(config, targets)
    populations, cells = read_populations(config, targets, procedures)
    _refuse_shared_factors(populations, procedures)
    design = Design(
        name=name,
        seed=seed,
        replications=replications,
        populations=populations,
        procedures=procedures,
        cells=tuple(cells),
        functions=targets.functions,
        code_folders=targets.folders,
        config=dict(config),
        timeout=seconds(config.get("timeout"), "timeout"),
        until=_until(config.get("until")),
        sources=_sources(populations, procedures, targets),
        fingerprints={k: v for k, f in targets.functions.items() if (v := fingerprint(f))},
    )
    return design, settings


def _until(given: Any) -> dict[str, float]:
    stated = {name: se for name, se in mapping(given, "until").items() if se is not None}
    targets = numbers_by_name(stated, "until")
    for name, se in targets.items():
        if not 0 < se < math.inf:
            raise StudyError(f"until.{name}: must be a standard error above 0, not {se:g}")
    return targets


def _refuse_shared_factors(
    populations: dict[str, Population], procedures: dict[str, Procedure]
) -> None:
    taken = {name for each in populations.values() for name in each.factors}
    for procedure in procedures.values():
        for name in taken & procedure.factors.keys():
            raise StudyError(
                f"procedures.{procedure.group}.grid.{name}: a population has a factor of that "
                f"name. Call this one, say, fit_{name}, and pass it as `{name}: $fit_{name}`"
            )


def _sources(
    populations: dict[str, Population], procedures: dict[str, Procedure], targets: Targets
) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for each in populations.values():
        if (key := f"populations.{each.group}") not in found:
            found[key] = targets.sources(each.target, each.parameters, key)
            if each.fixed and each.fixed_target:
                found[f"{key}.fixed"] = targets.sources(
                    each.fixed_target, each.fixed["parameters"], key
                )
    for name, procedure in procedures.items():
        key = f"procedures.{name}"
        found[key] = targets.sources(procedure.target, procedure.parameters, key)
    return found
