import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

from simstudy import analysis, run_study
from simstudy.analysis import StoppingRule
from simstudy.analysis._frames import Trial
from simstudy.analysis._measures import Z95, performance, read_estimates, read_pvalues, rejections
from simstudy.cli import main
from simstudy.study import Stop, StudyError, StudyWarning, open_results
from tests.analysis.studies import outcomes, population, procedure
from tests.study import toys
from tests.study.helpers import chunk_files, missing, table, write_study

STUDY = {
    "seed": 3,
    "replications": 3000,
    "sample_sizes": [4],
    "until": {"rejection_rate": 0.015, "bias": 0.03},
    "populations": {"a": population(grid={"sd": [0.2, 1, 4]}, truth={"mean": 0})},
    "procedures": {"z": procedure()},
    "n_jobs": 1,
    "report": False,
}


def stops(folder):
    results = open_results(folder)
    return [results.stop_of(cell) for cell in results.cells]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run_study(STUDY, output=tmp_path_factory.mktemp("whole"))


def test_each_cell_stops_when_it_is_precise_or_at_the_ceiling(whole):
    found = stops(whole)
    assert [stop.precise for stop in found] == [True, True, False]
    rows = analysis.summary(whole)
    assert rows["done"].tolist() == [stop.replications for stop in found]
    assert not rows["missing"].any()
    assert (rows["rejection_rate_se"] <= 0.015).all()
    assert (analysis.estimate_performance(whole)["bias_se"] <= 0.03).tolist() == [True, True, False]
    assert found[1].replications < 2000
    assert found[2].replications == 3000


def test_a_rate_that_is_still_zero_does_not_stop_a_cell(whole):
    assert analysis.summary(whole)["rejection_rate"][0] == 0
    # Not before a true rate as large as the wanted error would be unlikely to hide.
    assert (1 - 0.015) ** stops(whole)[0].replications < 0.05


def test_the_report_says_where_cells_stopped(whole):
    said = " ".join(analysis.write_report(whole).findings)
    assert "1 of 3 cells hit the ceiling first: [a(sd=4), n = 4]" in said
    assert "| 3,000 | the ceiling |" in (whole / "report/tables/stops.md").read_text()


def test_workers_shards_and_interruptions_change_nothing(whole, tmp_path):
    run_study(STUDY, output=tmp_path / "workers", n_jobs=2)
    for shard in ("1/2", "0/2"):
        run_study(STUDY, output=tmp_path / "shards", shard=shard)
    cut = run_study(STUDY, output=tmp_path / "cut", replications=130)
    next(iter(chunk_files(cut))).unlink()
    run_study(STUDY, output=cut)
    for name in ("workers", "shards", "cut"):
        assert_frame_equal(table(tmp_path / name), table(whole))
        assert stops(tmp_path / name) == stops(whole)
    before = chunk_files(cut)
    assert chunk_files(run_study(STUDY, output=cut)) == before


def test_a_broken_procedure_is_given_up_and_the_rest_goes_on(whole, tmp_path, capsys):
    run_study(STUDY, output=tmp_path, procedures={"broken": procedure(toys.broken)})
    assert "All 100 replicates failed for broken" in capsys.readouterr().err
    assert stops(tmp_path) == stops(whole)


def test_without_until_the_same_folder_fills_to_the_ceiling(tmp_path):
    run_study(STUDY, output=tmp_path, replications=700)
    run_study(STUDY, output=tmp_path, replications=700, until=None)
    assert (len(table(tmp_path)), missing(tmp_path), stops(tmp_path)) == (2100, 0, [None] * 3)


def test_bad_targets(tmp_path, capsys):
    with pytest.raises(StudyError, match=r"until\.biass: is no measure; did you mean 'bias'"):
        run_study(STUDY, output=tmp_path / "a", until={"biass": 0.1})
    assert (
        main(["run", str(write_study(tmp_path)), "until.bias=0", f"output={tmp_path / 'a'}"]) == 2
    )
    assert "until.bias: must be a standard error above 0" in capsys.readouterr().err
    assert not (tmp_path / "a").exists()
    study = STUDY | {"procedures": {"p": procedure(toys.mean)}, "replications": 150}
    with pytest.warns(StudyWarning, match="run to the ceiling"):
        assert stops(run_study(study, output=tmp_path / "b")) == [Stop(150, False)] * 3


def rate(chance):
    return lambda rng, count: {"pvalue": np.where(rng.random(count) < chance, 0.01, 0.5)}


def drawn(law):
    return lambda rng, count: {"x": law.rvs(count, random_state=rng) - law.mean()}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "target", "draw", "truth"),
    [
        ("rejection_rate", 0.02, rate(0.05), 0.05),
        ("rejection_rate", 0.005, rate(0.05), 0.05),
        ("rejection_rate", 0.005, rate(0.01), 0.01),
        ("rejection_rate", 0.02, rate(0.8), 0.8),
        ("bias", 0.1, drawn(stats.norm()), 0),
        ("bias", 0.07, drawn(stats.expon()), 0),
        ("bias", 0.1, drawn(stats.lognorm(1)), 0),
        ("mse", 0.1, drawn(stats.norm()), 1),
        ("empirical_se", 0.05, drawn(stats.expon()), 1),
    ],
)
def test_intervals_still_cover_after_stopping(name, target, draw, truth):
    rng, rule, covered, counts = (
        np.random.default_rng(20261222),
        StoppingRule({name: target}),
        [],
        [],
    )
    for _ in range(4000):
        outputs, verdict = draw(rng, 20_000), rule.first_look(20_000)
        while not isinstance(verdict, Stop):
            own = outcomes(**{key: values[:verdict] for key, values in outputs.items()})
            trial = Trial("p", own, verdict, read_pvalues(own), read_estimates(own, {"x": 0}))
            verdict = rule.decide({"p": trial}, verdict, 20_000, null=True)
        if trial.pvalues:
            value, se = rejections(trial.pvalues, 0.05).measure()
        else:
            value, se = performance(trial.estimates["x"])[name].measure
        covered.append(abs(value - truth) <= Z95 * se)
        counts.append(verdict.replications)
    print(f"\n{name} {truth} ± {target}: covers {np.mean(covered):.2%} at {np.mean(counts):.0f}")
    assert np.mean(covered) >= 0.93
