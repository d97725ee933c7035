"""The keys of a config that say how and where a study runs. None of them changes a result."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from simstudy._cores import granted_cores
from simstudy.study._design._values import flag, listed, mapping, refuse_unknown, whole_number
from simstudy.study._errors import StudyError, suggest

BACKENDS = ("local", "dask", "slurm")
MAX_WORKERS = 4096


@dataclass(frozen=True)
class SlurmOptions:
    jobs: int = 10
    cpus_per_task: int = 1
    time: int = 60
    """Minutes; 0 is no limit."""
    setup: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class DaskOptions:
    address: str | None = None
    tls_ca_file: str | None = None
    tls_cert: str | None = None
    tls_key: str | None = None


@dataclass(frozen=True)
class Settings:
    output: Path
    n_jobs: int
    backend: str
    shard: tuple[int, int]
    redo: tuple[str, ...]
    accept: tuple[str, ...]
    give_up_after: int | None
    dry_run: bool
    report: bool
    dask: DaskOptions
    slurm: SlurmOptions


def read_settings(config: Mapping[str, Any], name: str) -> Settings:
    backend = config.get("backend", "local")
    if backend not in BACKENDS:
        raise StudyError(f"backend: unknown back end {backend!r}; {suggest(backend, BACKENDS)}")
    dask = _dask(mapping(config.get("dask"), "dask"), used=backend == "dask")
    if dask.address and backend != "dask":
        raise StudyError("dask.address: is used only with backend=dask; add that")
    patience = config.get("give_up_after", 100)
    settings = Settings(
        output=_output(config.get("output"), name),
        n_jobs=_workers(config.get("n_jobs", -1)),
        backend=backend,
        shard=_shard(config.get("shard")),
        redo=tuple(map(str, listed(config.get("redo")))),
        accept=tuple(map(str, listed(config.get("accept")))),
        give_up_after=None
        if patience is None
        else whole_number(patience, "give_up_after", least=1),
        dry_run=flag(config.get("dry_run", False), "dry_run"),
        report=flag(config.get("report", True), "report"),
        dask=dask,
        slurm=_slurm(mapping(config.get("slurm"), "slurm")),
    )
    if settings.redo and settings.shard[1] > 1:
        raise StudyError(
            "redo: each shard would set the others' work aside. Run once with redo and "
            "replications=1 but no shard, then start the shards without redo"
        )
    return settings


def default_output(name: str) -> Path:
    return Path("results", "runs", re.sub(r"[^\w.-]+", "_", name).lstrip(".") or "study")


def _output(value: Any, name: str) -> Path:
    if value is None:
        return default_output(name)
    if isinstance(value, list | dict | bool) or value == "":
        raise StudyError(f"output: must be the path of a folder, not {value!r}")
    return Path(str(value)).expanduser()


def _workers(value: Any) -> int:
    if value == 0:
        raise StudyError("n_jobs: must be the number of workers, or -1 for one on each core")
    count = whole_number(value, "n_jobs", least=-MAX_WORKERS, most=MAX_WORKERS)
    return count if count > 0 else max(1, granted_cores() + 1 + count)


def _shard(value: Any) -> tuple[int, int]:
    if value is None:
        return 0, 1
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", str(value))
    if not match or int(match[1]) >= int(match[2]):
        raise StudyError(f"shard: must be I/K with I from 0 to K-1, as in 0/4, not {value!r}")
    return int(match[1]), int(match[2])


def _slurm(given: dict[str, Any]) -> SlurmOptions:
    refuse_unknown(given, [option.name for option in fields(SlurmOptions)], "slurm.")
    options = mapping(given.get("options"), "slurm.options")
    for name, value in options.items():
        if not re.fullmatch(r"[a-z][a-z_-]*", name) or not str(value).isprintable():
            raise StudyError(f"slurm.options.{name}: must be one sbatch option, on one line")
        if value is not None and name.replace("_", "-") in (
            "job-name",
            "array",
            "time",
            "cpus-per-task",
            "ntasks",
        ):
            raise StudyError(
                f"slurm.options.{name}: is set for you, from slurm.jobs, slurm.time and "
                "slurm.cpus_per_task"
            )
    counts: dict[str, int] = {
        name: whole_number(given[name], f"slurm.{name}", least=1)
        for name in ("jobs", "cpus_per_task")
        if name in given
    }
    if "time" in given:
        counts["time"] = _minutes(given["time"])
    setup = [str(line) for line in listed(given.get("setup"))]
    return SlurmOptions(**counts, setup=setup, options=_for_sbatch(options))


def _for_sbatch(options: dict[str, Any]) -> dict[str, Any]:
    given = {name.replace("_", "-"): value for name, value in options.items()}
    if given.get("requeue") is False:  # it is on by default
        given["no-requeue"] = True
    return {
        name: ",".join(map(str, value)) if isinstance(value, list) else value
        for name, value in given.items()
        if value is not None and value is not False
    }


def _minutes(value: Any) -> int:
    """From any of Slurm's spellings of a time, rounded up as Slurm does."""
    if not isinstance(value, str):
        return whole_number(value, "slurm.time", least=1)
    if value.upper() in ("UNLIMITED", "INFINITE"):
        return 0
    if match := re.fullmatch(r"(?:([0-9]{1,5})-)?([0-9]{1,9}(?::[0-9]{1,9}){0,2})", value.strip()):
        parts = list(map(int, match[2].split(":")))
        units = (60, 1, 1 / 60) if match[1] or len(parts) == 3 else (1, 1 / 60)
        minutes = sum(part * unit for part, unit in zip(parts, units, strict=False))
        if total := math.ceil(round(1440 * int(match[1] or 0) + minutes, 6)):
            return total
    raise StudyError(
        f"slurm.time: must be minutes, HOURS:MM:SS, DAYS-HH:MM or another of Slurm's forms, and "
        f"above 0, not {value!r}"
    )


def _dask(given: dict[str, Any], *, used: bool) -> DaskOptions:
    refuse_unknown(given, [option.name for option in fields(DaskOptions)], "dask.")
    values = {name: str(value) for name, value in given.items() if value}
    for name in sorted(values.keys() - {"address"}):
        # Dask would take a key's text too, but the config is stored, and printed in the report.
        values[name] = str(Path(values[name]).expanduser())
        if "\n" in values[name] or (used and not Path(values[name]).is_file()):
            raise StudyError(f"dask.{name}: must be the path of a PEM file that exists")
    return DaskOptions(**values)
