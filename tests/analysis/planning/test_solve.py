import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, stdtr

from simstudy import load_results, solve_sample_size
from simstudy.analysis import OutOfReachError, PowerSearch
from simstudy.analysis._planning._power_search import Count
from simstudy.cli import main
from simstudy.study import StudyError
from tests.study.helpers import chunk_files, missing

# R's power.t.test(delta = 0.5, power = 0.8).
EXACT = 63.76576


def two_groups(n, rng, d):
    """The difference of their means and their pooled variance, which is all that the test needs."""
    df = 2 * n - 2
    return n, rng.normal(d, math.sqrt(2 / n)), rng.chisquare(df) / df


def student(sample):
    n, difference, variance = sample
    return {"pvalue": 2 * stdtr(2 * n - 2, -abs(difference) / math.sqrt(2 * variance / n))}


STUDY = {
    "populations": {"two": {"_target_": two_groups, "grid": {"d": [0, 0.5, 2]}}},
    "procedures": {"t": {"_target_": student}},
    "n_jobs": 1,
}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_two_sample_t_is_solved_stored_and_resumed():
    found = solve_sample_size(STUDY, population="two(d=0.5)", procedure="t", power=0.8)
    assert abs(found.n - 64) <= 2
    assert found.folder == Path("results/runs/study-solve")
    assert len(load_results(found.folder)) == found.replicates <= 100_000
    assert missing(found.folder) == 0
    stored = chunk_files(found.folder)
    list(stored)[3].unlink()
    assert solve_sample_size(STUDY, population="two(d=0.5)") == found
    assert len(stored.items() - chunk_files(found.folder).items()) == 1


@pytest.mark.slow
def test_the_interval_covers_over_a_hundred_seeds():
    found = [
        solve_sample_size(STUDY, population="two(d=0.5)", seed=seed, output=str(seed))
        for seed in range(2001, 2101)
    ]
    covered = sum(low <= EXACT <= high for low, high in (each.interval for each in found))
    sizes, costs = [each.n for each in found], [each.replicates for each in found]
    print(f"\n{covered} cover; n {min(sizes)}–{max(sizes)}; cost {np.mean(costs)}, {max(costs)}")
    assert covered >= 90
    assert max(costs) <= 100_000
    assert max(abs(n - 64) for n in sizes) <= 2


def search(curve, seed, power=0.8, start=16):
    """On a known power curve, which gives None where the procedure fails."""
    rng, counts = np.random.default_rng(seed), defaultdict(lambda: Count(0, 0))

    def simulate(wanted):
        for n, count in wanted.items():
            if (chance := curve(n)) is not None:
                more = rng.binomial(count - counts[n].usable, chance)
                counts[n] = Count(counts[n].rejected + more, count)
        return {n: counts[n] for n in wanted}

    return PowerSearch(power, 2, 100_000, 100_000, 0.015).run(simulate, start)


@pytest.mark.parametrize(
    ("crossing", "power", "start"),
    [(6.4, 0.8, 16), (63.8, 0.95, 1000), (300, 0.3, 16), (41_000, 0.9, 16), (900, 0.99, 2)],
)
def test_intervals_cover_on_known_curves(crossing, power, start):
    effect = (stats.norm.ppf(power) + 1.96) / math.sqrt(crossing)
    found = [search(lambda n: ndtr(effect * n**0.5 - 1.96), k, power, start) for k in range(200)]
    assert np.mean([each.interval[0] <= crossing <= each.interval[1] for each in found]) >= 0.9
    assert max(abs(each.n - crossing) for each in found) <= 1 + 0.04 * crossing


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (lambda n: 0.05, "does not rise with n"),
        (lambda n: 0.05 + 0.9 * 0.97**n, "does not rise with n"),
        (lambda n: 0.99 / (1 + (n / 50) ** 2), "does not rise with n"),
        (lambda n: 0.6 * n / (n + 100), r"80% is out of reach: it is [56]\d\.\d% .* n = 100,000"),
    ],
)
def test_a_power_that_cannot_be_had(curve, message):
    for seed in range(20):
        with pytest.raises(OutOfReachError, match=message):
            search(curve, seed)


def test_a_power_that_the_least_usable_n_already_has():
    assert search(lambda n: 1.0, 0).n == 2
    found = search(lambda n: 0.99 if n >= 7 else None, 0)
    assert (found.n, found.note[:12]) == (7, "No smaller n")


def test_a_power_that_rises_in_one_step():
    found = search(lambda n: 0.98 if n >= 321 else 0.1, 0)
    assert (found.n, found.interval) == (321, (320, 321))


def test_the_command(capsys):
    Path("s.yaml").write_text(
        f"populations: {{two: {{_target_: {__name__}.two_groups, grid: {{d: [0, 2]}}}}}}\n"
        f"procedures: {{t: {{_target_: {__name__}.student}}}}\nn_jobs: 1"
    )
    assert main(["solve", "study=s.yaml", "population=two(d=2)", "power=0.9"]) == 0
    assert "n = 7 gives a power of 90%" in capsys.readouterr().out  # power.t.test: 6.39
    assert main(["solve", "s.yaml", "population=two(d=0)", "max_n=300"]) == 1
    assert "does not rise with n" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"population": None}, "population: name one; the choices are"),
        ({"procedure": "z"}, "procedure: there is no 'z'"),
        ({"power": 80}, "power: must lie between 0 and 1"),
        ({"power": 0.04}, "power: must be above the level"),
        ({"max_n": 1}, "max_n: must be a whole number from 3"),
        ({"procedures": {"t": {"_target_": lambda sample: {"p": 0.5}}}}, "t gives no p-value"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(StudyError, match=message):
        solve_sample_size(STUDY, **{"population": "two(d=2)"} | options)
