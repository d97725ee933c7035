import pytest

from simstudy.analysis import write_report
from tests.analysis.studies import AWKWARD_NAMES, population, procedure, run, warp_test


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A reported study with every kind of table and figure, and names that could pass for code."""
    populations = {
        name: population(sd=1 + index / 100, published={"ad_statistic": 0.5, "ad_pvalue": 0.7})
        for index, name in enumerate(AWKWARD_NAMES)
    }
    populations["grid"] = population(
        grid={"shift": [0.3, 0.6]}, under_null=False, truth={"mean": "$shift"}
    )
    procedures = {"@z": procedure(fail_above=1.5, warn_above=1.2), "_warp": procedure(warp_test)}
    folder = run(tmp_path_factory.mktemp("awkward") / "my results", populations, procedures)
    write_report(folder)
    return folder
