"""The studies in examples/, as they stand, against theory."""

import runpy
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pytest
from scipy import optimize, stats

from simstudy import analysis, load_results, run_study
from simstudy.cli import main

EXAMPLES = Path(__file__).parents[1] / "examples"


def run(name, folder, **settings):
    return run_study(EXAMPLES / f"{name}.yaml", output=folder, n_jobs=1, report=False, **settings)


def test_only_the_wrong_baseline_biases_the_treatment_effect(tmp_path):
    rows = analysis.estimate_performance(run("survival", tmp_path, replications=400))
    wrong = (rows["procedure"] == "exponential") & (rows["shape"] == 1.5)
    assert (rows["bias"].abs() > 3 * rows["bias_se"]).tolist() == wrong.tolist()
    right = rows[~wrong]
    assert ((right["coverage"] - 0.95).abs() < 3 * np.sqrt(0.95 * 0.05 / 400)).all()


def test_the_weibull_estimate_against_scipy():
    code = runpy.run_path(str(EXAMPLES / "survival.py"))
    time, event, treated = sample = code["trial"](300, np.random.default_rng(0), 1.5, -0.5)

    def deviance(p):
        law = stats.weibull_min(p[0], scale=np.exp(-(p[1] + p[2] * treated) / p[0]))
        return -np.where(event, law.logpdf(time), law.logsf(time)).sum()

    best = optimize.minimize(deviance, [1, -2, 0], method="Nelder-Mead", tol=1e-8)
    assert code["weibull"](sample)["effect"] == pytest.approx(best.x[2], abs=1e-5)


def test_ridge_has_the_bias_of_its_one_design(tmp_path):
    folder = run("ridge", tmp_path / "out", replications=500)
    saved = tmp_path / "sample.csv"
    place = ["--population=linear(correlation=0.9)", "--replicate=7", f"--save={saved}"]
    assert main(["replay", str(folder), *place]) == 0
    x = np.loadtxt(saved, delimiter=",")[:, :3]
    exact = -10 * np.linalg.solve(x.T @ x + 10 * np.eye(3), [1, 0.5, 0])
    rows = analysis.estimate_performance(folder).query("correlation == 0.9 and penalty == 10")
    assert rows["estimand"].tolist() == ["slope[0]", "slope[1]", "slope[2]"]
    assert (np.abs(rows["bias"] - exact) < 3 * rows["bias_se"]).all()
    assert (
        load_results(folder).groupby(["population", "procedure"])["slope[0]_se"].nunique() == 1
    ).all()


@pytest.mark.slow
def test_the_notebook_runs_without_warnings_and_shows_its_report(tmp_path):
    notebook = nbformat.read(EXAMPLES / "variances.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert "Warning" not in "".join(output.get("text", "") for output in outputs)
    assert 'id="table-size"' in "".join(
        each.get("data", {}).get("text/html", "") for each in outputs
    )
    rates = analysis.rejection_rates(tmp_path / "results/runs/variances")
    skewed = rates.query("df == 2 and sd_ratio == 1").groupby("procedure")["rejection_rate"].mean()
    assert skewed["levene:median"] < 0.07 < skewed["levene:mean"] < skewed["bartlett"]
