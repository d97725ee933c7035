"""Compose a study's config with Hydra, and put Hydra's errors into plain words."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import yaml  # type: ignore[import-untyped, unused-ignore]
from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from simstudy._launch._study_files import CONFIGS, STUDY_KEY, StudyFiles, register
from simstudy.study import StudyError, suggest


def compose_study(
    study: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Path]]:
    """The resolved config, and the folders in which to look for its targets."""
    files = StudyFiles()
    functions: dict[str, Callable[..., Any]] = {}
    with plain_errors(), _own_hydra():
        if isinstance(study, Mapping):
            choice = register({"name": "study"} | _for_hydra(study, functions), "a mapping")
        else:
            choice = files.choice(os.fspath(study))
        config = compose("config", [f"{STUDY_KEY}={choice}"])
        for key, value in overrides.items():
            OmegaConf.update(config, key, _for_hydra(value, functions), force_add=True)
        resolved = resolve(config, choice)
    return _with_functions(resolved, functions), files.code_folders(choice)


def resolve(config: DictConfig, choice: str) -> dict[str, Any]:
    resolved: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    return {**resolved, "name": resolved.get("name") or choice}


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError) as error:
        raise StudyError(_explain(error)) from error


def _explain(error: Exception) -> str:
    text = str(error).partition("Config search path:")[0].strip()
    if unknown := re.match(r"Could not override '([^']+)'", text):
        key = unknown[1]
        if "." in key:
            return f"{key}: the config has no such key; to add one, write +{key}=..."
        known = ["study", *map(str, OmegaConf.load(CONFIGS / "config.yaml"))]
        return f"{key}: unknown key; {suggest(key, known)}"
    if text.startswith("Ambiguous value"):
        argument = text.splitlines()[0].removeprefix("Ambiguous value for argument ")
        return (
            f"{argument} has several values: write a list as key=[1,2], add --multirun for one "
            "run each, or write a number without commas"
        )
    if isinstance(error, OmegaConfBaseException):
        reason = text.partition("\n")[0]
        return f"{error.full_key}: {reason}" if getattr(error, "full_key", None) else reason
    if isinstance(cause := error.__cause__ or error.__context__, OmegaConfBaseException):
        text += f": {_explain(cause)}"
    return re.sub(r"'?study/own_\w+'?", "the study's file", " ".join(text.split()))


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Leave the caller's Hydra, if it has one, as it was."""
    callers, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
    try:
        with initialize_config_dir(str(CONFIGS), version_base="1.3"):
            yield
    finally:
        GlobalHydra.instance().hydra = callers


def _for_hydra(value: Any, functions: dict[str, Callable[..., Any]]) -> Any:
    """Hydra holds only plain values, so functions wait in `functions` under a token."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, DictConfig):
        value = OmegaConf.to_container(value)
    if isinstance(value, Mapping):
        return {key: _for_hydra(item, functions) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_for_hydra(item, functions) for item in value]
    if callable(value):
        functions[token := f"<function {id(value)}>"] = value
        return token
    return str(value) if isinstance(value, PurePath) else value


def _with_functions(value: Any, functions: dict[str, Callable[..., Any]]) -> Any:
    if isinstance(value, dict):
        return {key: _with_functions(item, functions) for key, item in value.items()}
    if isinstance(value, list):
        return [_with_functions(item, functions) for item in value]
    return functions.get(value, value) if isinstance(value, str) else value
