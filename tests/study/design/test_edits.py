"""Which changes to a user's code are noticed, and which are let pass."""

import json
import warnings
from functools import partial

import pytest

from simstudy import load_results, run_study
from simstudy.study import StudyError, StudyWarning, read_config
from tests.study import toys
from tests.study.helpers import config, entry, run

FILES = {
    "main.py": """
import functools
from dataclasses import dataclass

import numpy as np
from scipy import stats

import aids
from numpy import mean as average
from tools.deep import scaled

SHIFT, UNUSED = 1.5, 7
WEIGHTS = np.array([0.25, 0.75])
PRIOR = stats.norm(0, 2)
RULES = {"low": lambda x: min(x), "high": max}
CACHE = {}


@dataclass
class Model:
    bias: float = 0.125

    def fit(self, x):
        return x[0] + self.bias

    @property
    def label(self):
        return "first"


@functools.cache
def remembered(k=11):
    return k * 13


def unrelated():
    return 17


def target(sample):
    '''Docs.'''
    from late import offset

    CACHE[len(sample)] = 1
    parts = [average(sample), SHIFT, WEIGHTS[0], PRIOR.std(), RULES["low"](sample), offset()]
    return {"x": sum(parts) + aids.helper() + scaled(1) + Model().fit(sample) + remembered()}
""",
    "aids.py": "LIMIT = 19\ndef helper():\n    return LIMIT\ndef idle():\n    return 23\n",
    "late.py": "def offset():\n    return 29\n",
    "tools/__init__.py": "",
    "tools/deep.py": "FACTOR = 31\ndef scaled(x):\n    return FACTOR * x\n",
}


def edits_after(tmp_path, old, new):
    def run_files(change):
        for name, text in FILES.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(change(text))
        study = config(replications=1, procedures={"p": entry("main.target")})
        study["populations"] = {"a": entry("tests.study.toys.normal")}
        (tmp_path / "study.yaml").write_text(json.dumps(study))
        return run_study(tmp_path / "study.yaml", output=tmp_path / "out")

    assert sum(text.count(old) for text in FILES.values()) == 1
    assert set(load_results(run_files(str)).status) == {"ok"}
    with warnings.catch_warnings(action="ignore"):
        folder = run_files(lambda text: text.replace(old, new))
    return json.loads((folder / "study.json").read_text())["runs"][-1]["edited"]


@pytest.mark.parametrize(
    ("old", "new", "name"),
    [
        ("sum(parts)", "max(parts)", "main.target"),
        ("1.5", "2.5", "main.SHIFT"),
        ("0.25", "0.35", "main.WEIGHTS"),
        ("norm(0, 2)", "norm(0, 3)", "main.PRIOR"),
        ("stats.norm", "stats.laplace", "main.PRIOR"),
        ("min(x)", "sum(x)", "main.RULES"),
        ("import mean as", "import median as", "main.average"),
        ("0.125", "0.375", "main.Model"),
        ("x[0] +", "x[1] +", "main.Model"),
        ("k=11", "k=12", "main.remembered"),
        ("19", "20", "aids.LIMIT"),
        ("29", "30", "late.offset"),
        ("31", "32", "tools.deep.FACTOR"),
    ],
)
def test_whatever_a_target_reaches_is_named(tmp_path, old, new, name):
    assert edits_after(tmp_path, old, new) == [name]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Docs.", "Other words."),
        ("def target(sample):", "\n\n# A comment.\ndef target(\n    sample: list,\n) -> dict:"),
        ("1.5, 7", "1.5, 8"),
        ("return 17", "return 18"),
        ("return 23", "return 24"),
        ("CACHE = {}", "CACHE = {3: 1}"),
    ],
)
def test_what_it_does_not_reach_is_let_pass(tmp_path, old, new):
    assert edits_after(tmp_path, old, new) == []


def test_a_new_revision_is_named(tmp_path, monkeypatch):
    run(tmp_path)
    monkeypatch.setattr(toys.mean, "revision", lambda: 2, raising=False)
    with pytest.warns(StudyWarning, match=r"toys.mean \(revision 1, now 2\).*redo=\[mean\]"):
        run(tmp_path)


def test_lambdas_and_partials_are_targets_whose_edits_are_noticed(tmp_path):
    def study(factor):
        return {
            "populations": {
                "a": entry(lambda n, rng: rng.random(n)),
                "b": entry(partial(toys.normal, mu=2)),
            },
            "procedures": {"p": entry(partial(lambda k, x: {"first": k * x[0]}, factor))},
        }

    rows = run(tmp_path / "out", n_jobs=2, **study(1))
    named = run(tmp_path / "named")
    assert (
        rows.query("population == 'b'")["first"].tolist()
        == named.query("population == 'b'")["first"].dropna().tolist()
    )
    with pytest.warns(StudyWarning, match="<procedures.p> has been edited"):
        run(tmp_path / "out", **study(2))


def test_two_closures_of_one_name_stay_apart():
    def adding(k):
        def add(sample):
            return {"x": k}

        return entry(add)

    design, _ = read_config(config(procedures={"one": adding(1), "two": adding(2)}))
    assert [design.functions[each.target](None)["x"] for each in design.procedures.values()] == [
        1,
        2,
    ]


@pytest.mark.filterwarnings("error::simstudy.study.StudyWarning")
def test_a_pinned_stream_survives_a_move(tmp_path):
    def normal(n, rng, mu=0.0, label=None):
        return rng.normal(mu, 1, n)

    run(tmp_path, populations={"a": entry(normal)}, replications=5)
    with pytest.raises(StudyError, match="only moved") as refusal:
        run(tmp_path, populations={"a": entry(toys.normal)})
    former = str(refusal.value).partition("`stream: ")[2].partition("`")[0]
    moved = run(tmp_path, populations={"a": entry(toys.normal, stream=former)})
    assert moved.equals(run(tmp_path / "never moved", populations={"a": entry(normal)}))
