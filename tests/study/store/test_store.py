import errno
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from simstudy import load_results, run_study
from simstudy.analysis import write_report
from simstudy.study import StudyError, StudyWarning, open_results
from tests.study import toys
from tests.study.helpers import chunk_files, config, entry, run, table, write_study


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    return run(tmp_path_factory.mktemp("whole"))


@pytest.mark.parametrize(
    "smaller",
    [
        {"replications": 8},
        {"sample_sizes": [5]},
        {"populations": {"b": entry(toys.normal, mu=2.0)}},
        {"procedures": {"mean": entry(toys.mean)}},
        {"procedures": {"noisy": entry(toys.noisy)}, "replications": 3},
        {"shard": "1/3"},
        {},
    ],
)
def test_a_study_grows_by_computing_only_the_new_part(tmp_path, expected, smaller, monkeypatch):
    from simstudy.study._worker._calls import Applier

    stored = len(run(tmp_path, **smaller))
    files, calls, apply = chunk_files(tmp_path), [], Applier.apply
    monkeypatch.setattr(Applier, "apply", lambda *given: calls.append(apply(*given)))
    assert_frame_equal(run(tmp_path), expected)
    assert len(calls) == len(expected) - stored
    assert files.items() <= chunk_files(tmp_path).items()


def test_asking_for_less_loses_nothing(tmp_path, expected):
    run(tmp_path)
    less = {
        "populations": {"b": entry(toys.normal, mu=2)},
        "procedures": {"mean": entry(toys.mean)},
    }
    assert_frame_equal(run(tmp_path, replications=2, sample_sizes=[5], **less), expected)
    assert len(load_results(tmp_path)) == len(expected)
    assert open_results(tmp_path).cells[0].key == ("b", 5)
    with pytest.raises(StudyError, match=r"populations\.a\.mu"):
        run(tmp_path, populations={"a": entry(toys.normal, mu=9)})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 8}, "seed=7, not seed=8.*new folder"),
        (
            {"populations": {"b": entry(toys.normal, mu=3)}},
            r"populations.b.mu: stored 2, now 3\n.*new folder.*redo=\[b\]",
        ),
        (
            {"procedures": {"noisy": entry(toys.noisy, pause=0)}},
            r"procedures.noisy.pause: stored not set, now 0\n.*redo=\[noisy\]",
        ),
        ({"procedures": {"mean": entry(toys.moody)}}, "procedures.mean._target_: stored"),
    ],
)
def test_a_changed_definition_is_refused_and_nothing_is_touched(tmp_path, change, message):
    run(tmp_path)
    before = chunk_files(tmp_path), (tmp_path / "study.json").read_bytes()
    with pytest.raises(StudyError, match=message):
        run(tmp_path, **change)
    assert (chunk_files(tmp_path), (tmp_path / "study.json").read_bytes()) == before


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("b", {"populations": {"a": entry(toys.normal), "b": entry(toys.normal, mu=3)}}),
        ("noisy", {"procedures": {"mean": entry(toys.mean), "noisy": entry(toys.spawning)}}),
    ],
)
def test_redo_replaces_only_what_it_names(tmp_path, monkeypatch, name, change):
    monkeypatch.chdir(tmp_path)
    folder = Path("redone")
    run(folder)
    before = chunk_files(folder)
    with pytest.warns(StudyWarning, match="set-aside"):
        redone = run(folder, redo=[name], **change)
    assert_frame_equal(redone, run(tmp_path / "fresh", **change))
    kept = before.items() & chunk_files(folder).items()
    assert len(kept) == len(list(folder.glob("set-aside/*/*/*"))) == len(before) / 2


def test_redo_sets_aside_what_the_config_has_dropped(tmp_path):
    only_a = {"populations": {"a": entry(toys.normal)}}
    run(tmp_path)
    assert set(run(tmp_path, **only_a).population) == {"a", "b"}
    with pytest.warns(StudyWarning, match="set-aside"):
        assert set(run(tmp_path, redo=["b"], **only_a).population) == {"a"}


def test_a_changed_constant_counts_as_an_edit(tmp_path):
    def scaled_by(factor):
        def scaled(sample):
            return {"statistic": factor * sample[0]}

        return {"procedures": {"p": entry(scaled)}}

    run(tmp_path, **scaled_by(1))
    with pytest.warns(StudyWarning, match="has been edited"):
        run(tmp_path, **scaled_by(5))
    assert "before the latest edit of" in write_report(tmp_path).findings[-1]


def test_an_edited_function_is_pointed_out_until_it_is_redone(tmp_path, recwarn):
    study, code = write_study(tmp_path), tmp_path / "mine.py"
    folder = run_study(study, output=tmp_path / "out")
    code.write_text(code.read_text().replace("def moody(sample):", "def moody(sample):  # fine"))
    run_study(study, output=folder)
    assert not recwarn.list
    code.write_text(code.read_text().replace("too large", "much too large"))
    for _ in range(2):
        with pytest.warns(StudyWarning, match=r"mine.moody has been edited.*redo=\[moody\]"):
            run_study(study, output=folder)
    run_study(study, output=folder, redo="moody")
    recwarn.clear()
    run_study(study, output=folder)
    assert not recwarn.list
    assert "ZeroDivisionError: much too large" in set(table(folder).message)


def truncate(path):
    path.write_bytes(path.read_bytes()[:-20])
    return path


def empty(path):
    path.write_bytes(b"")
    return path


def garble_the_footer(path):
    content = path.read_bytes()
    length = int.from_bytes(content[-8:-4], "little")
    path.write_bytes(content[: -8 - length] + b"\xff" * length + content[-8:])
    return path


def overwrite_with_other_parquet(path):
    pd.DataFrame({"x": range(20)}).to_parquet(path)
    return path


def overwrite_with_another_cell(path):
    shutil.copy(sorted(path.parents[1].glob(f"*/{path.name}"))[-1], path)
    return path


def duplicate(path):
    return Path(shutil.copy(path, path.with_name(f"copy of {path.name}")))


def add_a_note(path):
    (note := path.parents[1] / "a-note.txt").write_text("hello")
    return note


def add_a_folder(path):
    return shutil.copytree(path.parent, path.parent / "backup")


@pytest.mark.parametrize(
    "damage",
    [
        truncate,
        empty,
        garble_the_footer,
        overwrite_with_other_parquet,
        overwrite_with_another_cell,
        duplicate,
        add_a_note,
        add_a_folder,
    ],
)
def test_a_bad_file_is_named_set_aside_and_recomputed(tmp_path, expected, damage):
    run(tmp_path)
    bad = damage(next(iter(chunk_files(tmp_path))))
    with pytest.warns(StudyWarning, match=bad.name):
        assert len(load_results(tmp_path)) in (len(expected), len(expected) - 20)
    with pytest.warns(StudyWarning, match=f"moved to .*{bad.name}"):
        assert_frame_equal(run(tmp_path), expected)
    assert list((tmp_path / "set-aside").rglob(bad.name))


def test_chunks_copied_in_from_another_run_are_used_but_never_doubled(tmp_path, expected):
    run(tmp_path / "one", replications=12)
    run(tmp_path / "two", shard="1/2")
    shutil.copytree(tmp_path / "two/replicates", tmp_path / "one/replicates", dirs_exist_ok=True)
    with pytest.warns(StudyWarning, match="moved to"):
        assert_frame_equal(run(tmp_path / "one"), expected)


@pytest.mark.parametrize("name", ["replicates/columns.parquet", "study.json"])
def test_the_other_files_are_rebuilt(tmp_path, expected, name):
    run(tmp_path)
    files = chunk_files(tmp_path)
    (tmp_path / name).unlink()
    assert_frame_equal(run(tmp_path), expected)
    assert chunk_files(tmp_path) == files


def test_a_flipped_bit_is_caught_on_reading(tmp_path):
    rows = run(tmp_path).query("procedure == 'mean'")
    path = next(iter(chunk_files(tmp_path)))
    value = rows.statistic.iloc[3]
    path.write_bytes(path.read_bytes().replace(value.tobytes(), (-value).tobytes(), 1))
    with pytest.raises(StudyError, match=f"{path.name} cannot be read"):
        load_results(tmp_path)


@pytest.mark.parametrize("writes", range(7))
def test_a_full_disk_at_any_write_loses_nothing(tmp_path, expected, monkeypatch, writes):
    room, real_open = iter(range(writes)), Path.open

    def open_while_there_is_room(path, mode="r", *options, **more):
        if "w" in mode and next(room, None) is None:
            with real_open(path, mode) as file:
                file.write(b"PAR1")
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real_open(path, mode, *options, **more)

    with monkeypatch.context() as full:
        full.setattr(Path, "open", open_while_there_is_room)
        with pytest.raises(StudyError, match=r"No space left.*same command"):
            run(tmp_path)
    assert not list(tmp_path.glob(".partial*"))
    files = chunk_files(tmp_path)
    assert_frame_equal(run(tmp_path), expected)
    assert files.items() <= chunk_files(tmp_path).items()


def interrupting(monkeypatch, other_run):
    """Have another run come and go after this one has planned its work."""
    from simstudy.study._store._store import Store

    commit, pending = Store.commit, [other_run]

    def late_commit(store, piece):
        if pending:
            pending.pop()()
        commit(store, piece)

    monkeypatch.setattr(Store, "commit", late_commit)


def test_a_run_stores_only_the_rows_that_another_has_not(tmp_path, expected, monkeypatch):
    interrupting(monkeypatch, lambda: run(tmp_path, shard="1/3"))
    assert_frame_equal(run(tmp_path), expected)


def test_a_run_stops_when_another_redefines_its_cells(tmp_path, monkeypatch):
    other = {"populations": {"a": entry(toys.normal, mu=5)}}
    interrupting(monkeypatch, lambda: run(tmp_path / "both", **other))
    with pytest.raises(StudyError, match="another run has redefined"):
        run(tmp_path / "both")
    assert_frame_equal(table(tmp_path / "both"), run(tmp_path / "other", **other))


def test_a_folder_with_other_files_is_left_alone(tmp_path):
    (tmp_path / "replicates").mkdir()
    (tmp_path / "replicates/mine.csv").write_text("1")
    with pytest.raises(StudyError, match="use a new folder"):
        run(tmp_path)
    with pytest.raises(StudyError, match="it is a file"):
        run(tmp_path / "replicates/mine.csv")
    assert (tmp_path / "replicates/mine.csv").read_text() == "1"


def test_names_never_become_paths(tmp_path):
    names = ["../é", "/", "A", "a", "_x", "k=v", "x" * 400]
    rows = run(
        tmp_path / "out",
        sample_sizes=[2],
        populations={name: entry(toys.normal) for name in names},
        procedures={name: entry(toys.mean) for name in names[:5]},
    )
    assert len(rows) == 7 * 5 * 20
    assert set(rows.population) == set(names)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]


def test_the_folder_records_what_made_it(tmp_path):
    run(tmp_path, replications=2)
    run(tmp_path)
    results = open_results(tmp_path)
    first, second = results.provenance["runs"]
    assert (results.provenance["format"], first["replications"], second["replications"]) == (
        2,
        2,
        20,
    )
    assert second["versions"]["numpy"] == np.__version__
    assert results.config["populations"]["b"] == entry("tests.study.toys.normal", mu=2)
    if (Path(__file__).parents[3] / ".git").exists():
        assert len(second["commit"].removesuffix("-dirty")) == 40


def test_a_newer_format_is_refused(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps({"format": 3}))
    for use in (open_results, run):
        with pytest.raises(StudyError, match=r"format 3.*upgrade"):
            use(tmp_path)


def test_a_dry_run_writes_nothing_and_counts_what_is_missing(tmp_path, capsys):
    run_study(config(), output=tmp_path / "out", dry_run=True)
    assert "4 cells, 160 rows to do" in capsys.readouterr().out
    assert not (tmp_path / "out").exists()
    run(tmp_path / "out", replications=15)
    run_study(config(), output=tmp_path / "out", dry_run=True)
    assert "4 cells, 40 rows to do" in capsys.readouterr().out
    run_study(config(), output=tmp_path / "out", dry_run=True, redo="a")
    assert "4 cells, 100 rows to do" in capsys.readouterr().out
    assert len(table(tmp_path / "out")) == 120
