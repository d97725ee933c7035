import pytest

from simstudy._launch._compose import compose_study
from simstudy.study import StudyError, read_config
from tests.study.helpers import config, write_study


def settings(**changes):
    return read_config(config(**changes))[1]


@pytest.mark.parametrize(
    ("time", "minutes"),
    [
        (90, 90),
        ("90", 90),
        ("10:01", 11),
        ("2:00:00", 120),
        ("48:00:00", 2880),
        ("1-2", 1560),
        ("1-2:30", 1590),
        ("2-00:00:01", 2881),
        ("unlimited", 0),
    ],
)
def test_slurms_spellings_of_a_time(time, minutes):
    assert settings(slurm={"time": time}).slurm.time == minutes


@pytest.mark.parametrize("time", ["2h", "0:00", "1:2:3:4", "-5", 0, 1.5, True, None])
def test_a_time_that_slurm_would_not_read(time):
    with pytest.raises(StudyError, match=r"slurm\.time: must be"):
        settings(slurm={"time": time})


def test_times_in_a_file_are_not_read_in_base_60(tmp_path):
    study = write_study(tmp_path)
    study.write_text(
        study.read_text()
        + "slurm:\n  time: 2:00:00\n  options: {begin: 16:00, time-min: 1:30:00}\n"
    )
    slurm = read_config(*compose_study(study, {}))[1].slurm
    assert (slurm.time, slurm.options) == (120, {"begin": "16:00", "time-min": "1:30:00"})


def test_sbatch_options_that_are_off_are_left_out():
    options = {"exclusive": False, "qos": None, "hold": True, "requeue": False, "nice": 0}
    given = settings(slurm={"options": options | {"mail_type": ["END", "FAIL"]}}).slurm.options
    assert given == {"hold": True, "no-requeue": True, "nice": 0, "mail-type": "END,FAIL"}


@pytest.mark.parametrize("key", ["missing.pem", "-----BEGIN PRIVATE KEY-----\nsecret"])
def test_a_tls_key_is_a_file_and_is_never_shown(key):
    with pytest.raises(StudyError, match=r"^dask\.tls_key: must be the path of a PEM file that"):
        settings(backend="dask", dask={"address": "tls://127.0.0.1:1", "tls_key": key})
