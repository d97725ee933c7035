"""Find a study's YAML file and make it known to Hydra.

Hydra prefers a built-in config to a user's of the same name, and reads only UTF-8 from a folder
called `study`. So users' files are read here, and registered under names of their own.
"""

import codecs
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from simstudy._launch._yaml import reviewed
from simstudy.study import StudyError, suggest

_PACKAGE = Path(__file__).parents[1]
# A wheel carries the configs inside the package; a checkout has them beside it.
CONFIGS = _PACKAGE / "configs" if (_PACKAGE / "configs").is_dir() else _PACKAGE.parent / "configs"

STUDY_KEY = "study@_global_"
"""How Hydra spells `study`, whose files are merged into the top level of the config."""

_MAX_BYTES = 20_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class StudyFiles:
    """Turns what a user calls a study into a choice for Hydra, and remembers where its code is."""

    def __init__(self, config_dir: Path | None = None) -> None:
        self._places = [config_dir / "study", config_dir] if config_dir else []
        self._homes: dict[str, Path] = {}
        if config_dir and not config_dir.is_dir():
            raise StudyError(f"--config-dir: there is no folder {config_dir}")
        for built_in in (CONFIGS / "populations").glob("*.yaml") if config_dir else ():
            own = self._places[1] / "populations" / built_in.name
            if own.exists() and not own.samefile(built_in):
                raise StudyError(f"{own} would be hidden by the built-in of that name; rename it")

    def choice(self, study: str) -> str:
        built_in = sorted(path.stem for path in (CONFIGS / "study").glob("*.yaml"))
        here = [] if study in built_in else [Path()]
        if path := _find(study, [*self._places, *here]):
            choice = _register_file(path, name=path.stem)
            self._homes[choice] = path.absolute().parent
            return choice
        if study.removesuffix(".yaml") in built_in:
            return study.removesuffix(".yaml")
        own = [path.stem for place in self._places for path in sorted(place.glob("*.y*ml"))]
        raise StudyError(f"study: no study or file {study!r}; {suggest(study, built_in + own)}")

    def code_folders(self, choice: str) -> list[Path]:
        """Where targets are looked for: beside the study's file, in --config-dir, then here."""
        home = [self._homes[choice]] if choice in self._homes else []
        return [*home, *filter(Path.is_dir, self._places), Path()]


def register(content: dict[Any, Any], label: str) -> str:
    choice = f"own_{hashlib.sha256(label.encode(errors='replace')).hexdigest()[:12]}"
    for key in ("populations", "procedures", "dask", "slurm"):
        if isinstance(content.get(key), list):
            raise StudyError(f"{key}: must be lines of `name: ...`, not a list")
    defaults = content.get("defaults")
    if isinstance(defaults, list) and "_self_" not in defaults:
        content = content | {"defaults": [*defaults, "_self_"]}
    ConfigStore.instance().store(choice, content, group="study")
    return choice


def _find(study: str, places: Sequence[Path]) -> Path | None:
    names = [Path(study + suffix).expanduser() for suffix in (".yaml", ".yml", "")]
    return next(
        (place / name for place in places for name in names if (place / name).is_file()), None
    )


def _register_file(path: Path, name: str | None = None, within: tuple[Path, ...] = ()) -> str:
    content = _read(path)
    within = (*within, path.resolve())
    defaults = content.get("defaults", [])
    if not isinstance(defaults, list):
        raise StudyError(f"{path}: defaults must be a list, as in [paper, _self_]")
    for index, entry in enumerate(defaults):
        sibling = _find(entry, [path.parent]) if isinstance(entry, str) else None
        if sibling and sibling.resolve() not in within:
            defaults[index] = _register_file(sibling, within=within)
    if name:
        content.setdefault("name", name)
    return register(content, f"{path.resolve()} {name}")


def _read(path: Path) -> dict[Any, Any]:
    if path.stat().st_size > _MAX_BYTES:
        raise StudyError(f"{path} is over {_MAX_BYTES // 10**6} MB, too large for a study's config")
    text = _decode(path)
    try:
        config = OmegaConf.create(reviewed(text, path))
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error.problem) else ""
        if (at := text.find("\N{NO-BREAK SPACE}")) >= 0:
            hint += f"; retype the no-break space in line {len(text[: at + 1].splitlines())}"
        if re.search(r"[\[{][^\n\"']*\$\{", text):
            hint += "; within brackets put ${...} in quotes, and write a grid's factor as $name"
        raise StudyError(f"{path}{line} is not valid YAML: {error.problem}{hint}") from error
    except (yaml.YAMLError, OmegaConfBaseException, AssertionError) as error:
        reason = str(error).partition("\n")[0]
        raise StudyError(f"{path} is not a study's YAML file: {reason}") from error
    content = OmegaConf.to_container(config)
    if (
        not isinstance(config, DictConfig)
        or not isinstance(content, dict)
        or not any(content.values())
    ):
        raise StudyError(f"{path} must hold lines of `key: value`, such as `sample_sizes: [100]`")
    return content


def _decode(path: Path) -> str:
    raw = path.read_bytes()
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8-sig")
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise StudyError(
            f"{path}, line {line} is not UTF-8 text; save the file as UTF-8"
        ) from error
