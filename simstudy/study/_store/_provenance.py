"""What a run records about the software that made it."""

import json
import platform
import subprocess
import sys
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from simstudy.study._design import Design, Settings

_PACKAGES = ("simstudy", "numpy", "scipy", "numba", "pandas", "pyarrow", "joblib", "hydra-core")


def describe_run(design: Design, settings: Settings) -> dict[str, Any]:
    checkout = Path(__file__).parents[3]
    own_code = [folder for folder in design.code_folders if _supplies_a_target(folder, design)]
    return {
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "replications": design.replications,
        "backend": settings.backend,
        "shard": "{}/{}".format(*settings.shard),
        "redo": list(settings.redo),
        "accept": list(settings.accept),
        "platform": f"{sys.platform} {platform.machine()}",
        "versions": {"python": platform.python_version(), **_versions()},
        "commit": _commit(checkout) if (checkout / ".git").exists() else _installed_commit(),
        "study_commit": _commit(own_code[0]) if own_code else None,
    }


def _supplies_a_target(folder: Path, design: Design) -> bool:
    modules = {target.partition(".")[0] for target in design.functions} - {"simstudy"}
    return any((folder / f"{name}.py").exists() or (folder / name).is_dir() for name in modules)


def _versions() -> dict[str, str]:
    found = {}
    for package in _PACKAGES:
        try:
            found[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            found[package] = "unknown"
    return found


def _commit(folder: Path) -> str | None:
    """The hash of HEAD, with `-dirty` if tracked files differ from it."""
    command = ["git", "--no-optional-locks", "status", "--porcelain=v2", "--branch", "-uno"]
    try:
        done = subprocess.run(command, cwd=folder, capture_output=True, timeout=10, check=True)
    except (OSError, subprocess.SubprocessError):
        return None
    lines = done.stdout.decode(errors="replace").splitlines()
    dirty = any(not line.startswith("#") for line in lines)
    head = next((line.split()[2] for line in lines if line.startswith("# branch.oid")), "")
    return head + "-dirty" * dirty if head.isalnum() else None


def _installed_commit() -> str | None:
    """What `pip install git+...` recorded."""
    try:
        origin = json.loads(metadata.distribution("simstudy").read_text("direct_url.json") or "{}")
    except metadata.PackageNotFoundError:
        return None
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
