import numpy as np
import pytest

from simstudy import fit_mixture, gof_test, uniformity_test
from simstudy.gof._pvalue import _grid
from tests.gof.samples import draw


def rounded(x, step):
    x = np.round(x / step) * step
    return x[x > 0]


@pytest.mark.parametrize("statistic", ["cvm", "ad", "watson"])
def test_a_fine_step_changes_little(statistic):
    x = draw(4, 500)
    exact = gof_test(x, statistic=statistic, method="expected")
    coarse = gof_test(rounded(x, 1e-5), statistic=statistic, method="expected", resolution=1e-5)
    assert coarse.fit.shapes == pytest.approx(exact.fit.shapes, rel=1e-4)
    assert coarse.eigenvalues[:3] == pytest.approx(exact.eigenvalues[:3], rel=0.05)
    assert coarse.pvalue == pytest.approx(exact.pvalue, abs=0.05)


def test_pvalues_are_uniform_with_the_resolution_and_tiny_without():
    samples = [rounded(draw(5, 1000, seed), 0.25) for seed in range(200)]
    aware = [gof_test(x, method="expected", resolution=0.25, truncated_at=0.125) for x in samples]
    naive = [gof_test(x, method="expected") for x in samples[:20]]
    assert uniformity_test([result.pvalue for result in aware]).pvalue > 0.001
    assert max(result.pvalue for result in naive) < 1e-6
    assert all("resolution" in " ".join(result.cautions) for result in naive)


def test_steps_may_be_offset_or_printed_in_other_units():
    knots = rounded(6 * draw(5, 500), 1)
    exact = fit_mixture(knots * 0.5144, resolution=0.5144)
    assert fit_mixture(np.round(knots * 0.5144, 1), resolution=0.5144).loglik == pytest.approx(
        exact.loglik
    )
    midpoints = np.floor(6 * draw(5, 500)) + 0.5
    assert fit_mixture(midpoints, resolution=1).shapes == pytest.approx(exact.shapes, rel=0.1)


@pytest.mark.parametrize("step", [0.01, 0.1, 0.5])
@pytest.mark.parametrize("truncated", [False, True])
def test_looking_up_the_edges_agrees_with_inverting_the_fit(monkeypatch, step, truncated):
    x = rounded(3 * draw(3, 400), step)
    options = {
        "method": "expected",
        "resolution": step,
        "truncated_at": step / 2 * truncated or None,
    }
    looked_up = gof_test(x, **options)
    monkeypatch.setattr(_grid, "_MOST_STEPS", 0)
    assert gof_test(x, **options).eigenvalues.tolist() == looked_up.eigenvalues.tolist()
