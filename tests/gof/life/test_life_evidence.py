import numpy as np
import pytest
from scipy import optimize, special, stats

from simstudy import gof_test
from simstudy.gof import FittedSample
from simstudy.gof._pvalue import STATISTICS
from simstudy.gof._pvalue._bootstrap import resampling_model
from simstudy.gof._pvalue._life import weighed_pvalue
from simstudy.populations import weibull_mixture
from tests.gof.life.units import loglik_of_weibulls, watched

CVM = STATISTICS["cvm"]


def stopped_at(end, lives):
    return {"x": np.minimum(lives, end), "upper": np.where(lives > end, np.inf, lives)}


def shapes_and_scales(mixture):
    """A component that never fails gets a scale beyond every age."""
    scales = [mixture.axis.to_x(mixture.component_quantile(k, np.exp([-1]))) for k in (0, 1)]
    return np.exp(mixture.theta[[1, 3]]) * np.pi / np.sqrt(6), np.minimum(np.ravel(scales), 1e20)


@pytest.mark.parametrize("seed", range(3))
def test_the_maxima_and_their_weights_against_scipy(seed):
    data = stopped_at(1.3, np.random.default_rng(seed).weibull(2, 200))

    def loglik(v):
        return loglik_of_weibulls(*np.exp([v[:2], v[2:4]]), special.expit(v[4]), **data, entry=0)

    weights, mixtures = zip(*FittedSample(**data)._estimate.plausible(), strict=True)
    places = [np.append(np.log(shapes_and_scales(each)), each.theta[4]) for each in mixtures]
    assert len(places) > 1
    logs = [loglik(v) - 1.5 * abs(v[0] - v[1]) for v in places]
    assert weights == pytest.approx(special.softmax(logs), abs=1e-4)
    first = places[np.argmax(weights)]
    nearby = optimize.minimize(lambda v: -loglik(v), first, bounds=np.add.outer(first, [-0.1, 0.1]))
    assert -nearby.fun - loglik(first) < 0.05


def test_resamples_come_from_the_broad_maximum_and_not_from_a_chance_cluster():
    halves = (np.arange(150) + 0.5) / 150
    lives = stats.weibull_min.ppf(halves, [[1.3], [3.0]], scale=[[2], [4]]).ravel()
    fitted = FittedSample(**stopped_at(4.5, np.append(lives, np.linspace(0.85, 1.0, 17))))
    source = resampling_model(fitted._estimate, CVM)
    assert max(fitted.fit.shapes) > 15
    assert max(shapes_and_scales(source)[0]) < 6


@pytest.mark.parametrize("scheme", ["random", "inspected", "late"])
def test_clear_components_leave_the_asymptotic_pvalue_as_it_is(scheme):
    fitted = FittedSample(**watched(scheme, 600))
    expected = fitted.test(method="expected").pvalue
    assert weighed_pvalue(fitted._estimate, CVM) == pytest.approx(expected, abs=1e-4)


def test_one_component_against_two_agrees_with_the_table_for_plain_data():
    x = weibull_mixture(100, np.random.default_rng(0), [2, 3], [2, 4], 0.5)
    plain = gof_test(x)
    life = gof_test([*x, 1e-3], censored=np.arange(101) == 100, resamples=199, rng=0)
    assert 4 < plain.lr < 8  # so resamples of the mixture would mostly exceed it
    assert life.lr_pvalue == pytest.approx(plain.lr_pvalue, abs=0.095)  # three standard errors


@pytest.mark.slow
def test_the_size_where_the_second_component_is_barely_seen():
    rng = np.random.default_rng(2)
    options = {"censoring": "count", "censored_share": 0.5}
    samples = (weibull_mixture(300, rng, [2, 3], [3, 0.9], 0.5, **options) for _ in range(8000))
    observed, resampled = np.transpose([FittedSample(x).warp_speed(rng=rng) for x in samples])
    size = np.mean(observed > np.quantile(resampled, 0.95))
    print(f"{size:.1%}")
    assert size == pytest.approx(0.05, abs=0.0105)  # three standard errors
