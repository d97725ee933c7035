import pytest

from simstudy import run_study
from tests.study.helpers import table, write_study


@pytest.fixture
def study(tmp_path):
    return write_study(tmp_path / "project", replications=150)


@pytest.fixture
def expected(study, tmp_path):
    return table(run_study(study, output=tmp_path / "joblib", n_jobs=2))
