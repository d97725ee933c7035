"""What a program can rely on. A release records it with `python -m tests.promises.surface`."""

import contextlib
import dataclasses
import inspect
import io
import json
import re
import tempfile
from pathlib import Path
from pkgutil import resolve_name

import yaml

from simstudy import analysis, run_study
from simstudy.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = {
    "simstudy": "fit_mixture gof_test load_results run_study uniformity_test weighted_chi2_sf "
    "Sample solve_sample_size",
    "simstudy.analysis": "Report SampleSize estimate_performance figures paired_differences "
    "power rejection_rates replications_needed summary uniformity write_report",
    "simstudy.cli": "main run_study",
    "simstudy.gof": "GofResult MixtureFit SampleError UniformityResult fit_mixture gof_test "
    "uniformity_test weighted_chi2_sf Caution FittedSample",
    "simstudy.populations": "mixture series weibull_mixture",
    "simstudy.procedures": "chi_square gof ks_table",
    "simstudy.study": "Results StudyError StudyWarning Tally load_results open_results",
}
COMMANDS = ("run", "status", "report", "replay", "solve", "gof")
FILES = {
    "": ["wind.csv"],
    " for life data": ["pumps.csv", "--reliability-at=1000"],
    " for groups": ["year_of_hours.csv", "--column=speed", "--by=season"],
}
FRAMES = "summary rejection_rates uniformity power paired_differences estimate_performance"


def parameters(function):
    return [
        {"name": p.name, "kind": p.kind.name}
        | ({} if p.default is p.empty else {"default": repr(p.default)})
        for p in inspect.signature(function).parameters.values()
    ]


def printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main(list(map(str, arguments)))
    return out.getvalue()


def keys(content, prefix=""):
    """Dotted keys, at any depth; those in a list's items go by the list's name."""
    if isinstance(content, list):
        return sorted({key for item in content for key in keys(item, prefix)})
    if not isinstance(content, dict):
        return []
    return [
        key for name in content for key in (prefix + name, *keys(content[name], f"{prefix}{name}."))
    ]


def python_surface():
    signatures, members = {}, {}
    for dotted in (f"{home}.{name}" for home, names in NAMES.items() for name in names.split()):
        found = resolve_name(dotted)
        if not inspect.isclass(found):
            signatures[dotted] = parameters(found)
            continue
        fields = dataclasses.fields(found) if dataclasses.is_dataclass(found) else ()
        names = {*vars(found), *(field.name for field in fields)}
        names = sorted(name for name in names if name[0] != "_")
        bases = [base.__name__ for base in found.__mro__ if base.__module__ == "builtins"]
        members[dotted] = names + [f"is a {base}" for base in bases]
        for name in names:
            if inspect.isfunction(method := getattr(found, name, None)):
                signatures[f"{dotted}.{name}"] = parameters(method)
    return signatures, members


def current():
    signatures, names = python_surface()
    for command in COMMANDS:
        flags = re.findall(r"--[a-z][a-z-]*", printed(command, "--help"))
        names[f"flags of {command}"] = sorted(set(flags))
    studies = re.search(r"study: (.*)", printed("run", "--help"))[1]
    names["built-in studies"] = studies.split(", ")
    names["config keys"] = keys(yaml.safe_load(printed("run", "study=quick", "--cfg", "job")))
    for kind, (file, *options) in FILES.items():
        tested = printed("gof", EXAMPLES / file, *options, "--json", "--resamples=19")
        names[f"keys of gof --json{kind}"] = keys(json.loads(tested))
    with tempfile.TemporaryDirectory() as home:
        folder = run_study("quick", output=home, replications=2, n_jobs=1, report=False)
        names["keys of study.json"] = keys(json.loads((folder / "study.json").read_text()))
        for frame in FRAMES.split():
            names[f"columns of {frame}"] = list(getattr(analysis, frame)(folder))
    names["keys of study.json"] = [
        key for key in names["keys of study.json"] if not key.startswith("config.")
    ]
    return {"signatures": signatures, "names": names}


if __name__ == "__main__":
    parts = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items())
        + "\n }"
        for part, found in current().items()
    )
    print("{\n" + ",\n".join(parts) + "\n}")
