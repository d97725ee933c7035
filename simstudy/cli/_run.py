"""`simstudy run`: Hydra's command line, around one job for each config."""

import argparse
import re
import sys
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import DictConfig

from simstudy._launch import (
    STUDY_KEY,
    StudyFiles,
    is_launched,
    plain_errors,
    resolve,
    run_hydra,
    run_job,
)
from simstudy._terminal import say
from simstudy.cli._errors import UsageError
from simstudy.cli._report import show_report
from simstudy.study import StudyError, default_output

_FLAGS_WITH_A_VALUE = ("--cfg", "-c", "--package", "-p", "--info", "-i")
# Under these a new key needs no +, as the study checks them itself and has better advice to give.
_OPEN_KEYS = ("populations.", "procedures.", "slurm.", "dask.", "until.", "until=")
_PATH_KEYS = ("output", "dask.tls_ca_file", "dask.tls_cert", "dask.tls_key", "hydra.sweep.dir")


@dataclass
class _Arguments:
    overrides: list[str] = field(default_factory=list)
    flags: list[str] = field(default_factory=list)
    config_dir: Path | None = None


def main(argv: list[str]) -> int:
    arguments = _sort(argv)
    files = StudyFiles(arguments.config_dir)
    sweeps = bool({"-m", "--multirun"} & {*arguments.flags}) or "hydra.mode=MULTIRUN" in argv
    overrides = [_for_hydra(override, files, sweeps) for override in arguments.overrides]
    parsed = OverridesParser.create().parse_overrides(overrides)
    fixed = {each.key_or_group: each.value() for each in parsed if not each.is_sweep_override()}
    if "hydra.sweep.dir" not in fixed:
        overrides.append(f"hydra.sweep.dir={_quoted(_sweep_home(fixed.get('output')))}")
    codes: list[int] = []
    reported: list[Path] = []

    def job(composed: DictConfig) -> None:
        codes.append(_run_composed(composed, files, set(fixed), reported))
        if codes[-1] and is_launched():
            raise RuntimeError(f"a job ended with exit code {codes[-1]}; see its log")

    run_hydra(job, [*overrides, *arguments.flags])
    for home, jobs in Counter(folder.parent for folder in reported if "=" in folder.name).items():
        if jobs > 1:
            from simstudy.analysis import write_report  # it loads pandas

            print(f"\nReport on all of the jobs: {write_report(home).page}")
    return max(codes, default=0)


def _run_composed(
    composed: DictConfig, files: StudyFiles, fixed: set[str], reported: list[Path]
) -> int:
    context = HydraConfig.get()
    choice = context.runtime.choices[STUDY_KEY]
    try:
        with plain_errors():
            config = resolve(composed, choice)
        if context.mode == hydra.types.RunMode.MULTIRUN:
            config["output"] = _sweep_folder(config, context.overrides.task, fixed)
        outcome = run_job(config, files.code_folders(choice))
    except (StudyError, UsageError) as error:
        # Shown here, since Hydra would add words of its own, and only after the whole sweep.
        say(f"simstudy: {error}")
        return 2
    if outcome.report:
        show_report(outcome.report)
        reported.append(outcome.folder)
    return 0 if outcome.succeeded else 1


def _sort(argv: list[str]) -> _Arguments:
    """Part overrides from flags, since Hydra refuses a flag that stands between two overrides."""
    parser = argparse.ArgumentParser("simstudy run", add_help=False, allow_abbrev=False)
    parser.add_argument("--config-dir", "-cd", "--config-path", "-cp", type=Path)
    parser.add_argument("--config-name", "-cn")
    # Declared so that argparse does not take -c for the start of -cd.
    parser.add_argument("--cfg", "-c", choices=["job", "hydra", "all"])
    known, rest = parser.parse_known_args(argv)
    arguments = _Arguments(config_dir=known.config_dir and known.config_dir.expanduser())
    for previous, argument in zip(["", *rest], rest, strict=False):
        if argument.startswith("-") or (previous in _FLAGS_WITH_A_VALUE and "=" not in argument):
            arguments.flags.append(argument)
        elif "=" in argument or re.match(r"~[^/]", argument):
            arguments.overrides.append(argument)
        elif argument.endswith((".yaml", ".yml")):
            arguments.overrides.append(f"study={argument}")
        else:
            raise UsageError(
                f"{argument!r} is not of the form key=value. Name a study as study=NAME, and "
                "write lists without spaces, as in sample_sizes=[100,1000]"
            )
    if known.config_name:
        arguments.overrides.insert(0, f"study={known.config_name}")
    if known.cfg:
        arguments.flags += ["--cfg", known.cfg]
    if arguments.config_dir:
        arguments.flags += ["--config-dir", str(arguments.config_dir)]
    return arguments


def _for_hydra(override: str, files: StudyFiles, sweeps: bool) -> str:
    key, _, value = override.partition("=")
    if key.lstrip("+") == "study":
        studies = [value] if Path(value).is_file() else value.split(",")
        return f"{STUDY_KEY}={','.join(files.choice(study) for study in studies)}"
    if key.lstrip("+") in _PATH_KEYS and _is_plain_path(value, sweeps):
        override = f"{key}={_quoted(value)}"
    if override.startswith(_OPEN_KEYS):
        override = f"++{override}"
    try:
        OverridesParser.create().parse_override(override)
    except HydraException as error:
        if key not in ("output", "name"):
            reason = str(error).partition("\n")[0]
            raise UsageError(
                f"cannot read {override!r} ({reason}); put text with unusual characters in "
                "quotes, as in \"key='é'\" or \"key=['a(b=1)']\""
            ) from error
        return f"{key}={_quoted(value)}"
    return override


def _is_plain_path(value: str, sweeps: bool) -> bool:
    r"""Whether to take it as typed: Hydra's grammar makes other things of 007, a,b and \\host."""
    escaped = sys.platform != "win32" and re.search(r"\\[,()\[\]{}:= ]", value)
    quoted = len(value) > 1 and value[0] == value[-1] in "'\""
    return not (escaped or quoted or value in ("", "null") or (sweeps and "," in value))


def _quoted(text: str) -> str:
    return str(QuotedString(text, Quote.single).with_quotes())


def _sweep_home(output: object) -> str:
    """Where Hydra writes its multirun.yaml."""
    text = output.text if isinstance(output, QuotedString) else str(output or "")
    return str(Path(text).expanduser()) if text and "${" not in text else "results/runs"


def _sweep_folder(config: dict[str, Any], overrides: list[str], fixed: set[str]) -> str:
    """A folder named after the swept values alone, so that a wider sweep finds it again."""
    parts = {}
    for override in OverridesParser.create().parse_overrides(list(overrides)):
        if (key := override.key_or_group) not in fixed:
            value = override.get_value_element_as_str()
            parts[key] = f"{key}={quote(config['name'] if key == 'study' else value, safe='[],')}"
    parts.pop("output", None)
    if config["output"] is None:
        parts.pop("study", None)
    # Slurm would misread the % of an escaped character.
    name = ",".join(sorted(parts.values())).replace("%", "~")
    return str(Path(config["output"] or default_output(config["name"]), name))
