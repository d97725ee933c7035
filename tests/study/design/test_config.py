import re

import pytest

from simstudy import run_study
from simstudy.study import StudyError, read_config
from tests.study import toys
from tests.study.helpers import config, entry, run, write_study

WEIBULL = entry("simstudy.populations.weibull_mixture", shapes=[2, 3], scales=[1, 2], weight=0.5)


def population(base=None, **changes):
    return {"populations": {"a": (base or entry(toys.normal)) | changes}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"replicatons": 5}, "replicatons: unknown key; did you mean 'replications'"),
        ({"replications": 0}, "replications: must be a whole number"),
        ({"replications": "10,000"}, "replications: must be a whole number"),
        ({"replications": 1e30}, "replications: must be at most"),
        ({"seed": -1}, "seed: must be"),
        ({"seed": None}, "seed: must be"),
        ({"sample_sizes": []}, "sample_sizes: must list"),
        ({"sample_sizes": [5, 5]}, "sample_sizes: must list"),
        ({"sample_sizes": [2.5]}, "sample_sizes: must be a whole number"),
        ({"n_jobs": 0}, "n_jobs: must be"),
        ({"backend": "dusk"}, "did you mean 'dask'"),
        ({"dask": {"address": "tcp://127.0.0.1:1"}}, "only with backend=dask"),
        ({"shard": "3/3"}, "shard: must be I/K"),
        ({"shard": "0/2", "redo": ["a"]}, "redo: each shard"),
        ({"report": "no"}, "report: must be true or false"),
        ({"slurm": {"job": 3}}, "slurm.job: unknown key"),
        ({"slurm": {"options": {"mem": "1G\nreboot"}}}, "slurm.options.mem: must be"),
        ({"slurm": {"options": {"job-name": "x"}}}, "slurm.options.job-name: is set for you"),
        ({"procedures": {}}, "procedures: the study has none"),
        ({"procedures": {"p": "toys.mean"}}, "procedures.p: must be lines"),
        ({"procedures": {"p": {"target": "x.y"}}}, "procedures.p._target_: must name a function"),
        ({"timeout": 0}, "timeout: must be a number of seconds"),
        ({"confidence": 90}, "confidence: must lie between 0 and 1, as 0.9 does for 90%"),
        ({"procedures": {"p": entry(toys.mean, timeout="1h")}}, "procedures.p.timeout: must be"),
        ({"procedures": {"p": entry(toys.noisy, grid={"n": [1]})}}, "have a column of that name"),
        (population(grid=[{"mu": 1}, {"mu": 1.0}]), "lists a row twice"),
        (population(grid=[1, 2]), "must be lists to cross"),
        (population(replications=0), "populations.a.replications: must be"),
        (population(fixed=entry(toys.normal)), "needs a parameter `fixed`"),
        (population(truth={"x": [1, "one"]}), "populations.a.truth.x[1]: must be a number"),
        ({"procedures": {"p": entry("nowhere.f")}}, "no file nowhere.py in"),
        ({"procedures": {"p": entry("tests.study.toys.maen")}}, "did you mean 'mean'"),
        ({"procedures": {"p": entry("math.pi")}}, "is not a function"),
        ({"procedures": {"p": entry(toys.vandal)}}, "procedures.p.levels: is missing"),
        ({"procedures": {"p": entry(toys.noisy, rng=1)}}, "procedures.p.rng: is supplied"),
        ({"procedures": {"p\x1b[2J": entry(toys.mean)}}, "control character"),
        (population(entry(toys.mean)), "must take the arguments (n, rng, ...)"),
        (population(muu=1), "populations.a.muu: tests.study.toys.normal takes no such thing"),
        (population(undernull=False), "did you mean 'under_null'"),
        (population(truth={"x": "one"}), "populations.a.truth.x: must be a number"),
        (population(size_from="z"), "populations.a.size_from: 'z' is not"),
        (population(procedures=["maen"]), "populations.a.procedures: no procedure 'maen'"),
        (population(WEIBULL, weight=1.5), "populations.a: weight is"),
        (population(grid={"mu": 1}), "populations.a.grid.mu: must be a list"),
        (population(grid={"mu": [1, 1.0]}), "lists a value twice"),
        (population(grid={"status": [1]}), "have a column of that name"),
        (population(grid={"muu": [1]}), "did you mean 'mu'"),
        (population(grid={"mu": [1]}, mu=2), "populations.a.mu: is also in the grid"),
        (population(grid={"mu": [1]}, mu=2, truth={"x": "$mu"}), "mu: is also in the grid"),
        (population(grid={"mu": [1]}, label="$muu"), "$muu is not a factor of the grid"),
        (population(grid={"mu": [1]}, under_null={"mu": 0}), "under_null.mu: 0 is not one of"),
        (population(grid={name: range(10) for name in "uvwxyz"}), "1,000,000 populations"),
    ],
)
def test_a_mistake_is_refused_with_its_key(change, message):
    with pytest.raises(StudyError, match=re.escape(message)):
        read_config(config(**change))


def test_nothing_is_written_for_a_bad_config(tmp_path):
    with pytest.raises(StudyError):
        run(tmp_path / "out", **population(WEIBULL, shapes=[2]))
    assert not list(tmp_path.iterdir())


def test_an_unknown_name_to_redo_is_refused_before_anything_is_written(tmp_path):
    with pytest.raises(StudyError, match="did you mean 'noisy'"):
        run(tmp_path / "out", redo=["nosy"])
    assert not (tmp_path / "out").exists()


def test_a_grid_is_crossed_and_fills_placeholders():
    grid = population(
        entry(WEIBULL["_target_"], scales=[1, "$ratio"], weight=0.25),
        grid={"shapes": [[2, 3], [2, 8]], "ratio": [2, 4.0]},
        under_null={"ratio": 2},
        truth={"extra": "$ratio"},
    )
    design, _ = read_config(config(**grid))
    assert len(design.cells) == 4 * 2
    last = design.populations["a(ratio=4, shapes=[2, 8])"]
    assert last.parameters == {"shapes": [2, 8], "scales": [1, 4], "weight": 0.25}
    assert last.factors == {"shapes": "[2, 8]", "ratio": 4}
    assert (last.truth["extra"], last.truth["weight_2"]) == (4, 0.75)
    assert (last.under_null, last.size_from) == (False, "a(ratio=2, shapes=[2, 8])")
    assert design.populations[last.size_from].under_null


def test_a_population_can_have_its_own_sizes_and_procedures():
    populations = {
        "a": entry(toys.normal, sample_sizes=1e3, procedures=["noisy"]),
        "dropped": None,
        "b": entry(toys.normal),
    }
    design, _ = read_config(config(populations=populations))
    assert [(*cell.key, cell.procedures) for cell in design.cells] == [
        ("a", 1000, ("noisy",)),
        ("b", 3, ("mean", "noisy")),
        ("b", 5, ("mean", "noisy")),
    ]


def test_a_factor_cannot_take_the_name_of_a_stored_output(tmp_path):
    run(tmp_path)
    with pytest.raises(StudyError, match="'noise' has the name of a stored output"):
        run(tmp_path, populations={"g": entry(toys.normal, mu="$noise", grid={"noise": [1]})})


def test_a_file_named_like_a_library_is_pointed_out(tmp_path):
    study = write_study(tmp_path, procedures={"p": entry("statistics.mean")})
    (tmp_path / "statistics.py").write_text("def mean(sample): ...")
    with pytest.raises(StudyError, match=r"statistics\.py has the name of another Python module"):
        run_study(study, output=tmp_path / "out")


def test_an_error_in_a_users_file_is_shown(tmp_path):
    study = write_study(tmp_path)
    (tmp_path / "mine.py").write_text("import not_installed_anywhere")
    with pytest.raises(StudyError, match="No module named 'not_installed_anywhere'"):
        run_study(study, output=tmp_path / "out")
