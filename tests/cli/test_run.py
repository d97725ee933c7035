import html
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml
from pandas.testing import assert_frame_equal

from simstudy import run_study
from simstudy._launch._compose import compose_study
from simstudy.cli import main
from simstudy.study import open_results, read_config
from tests.study.helpers import entry, table, write_study


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study():
    return write_study(Path("project"), replications=10, procedures={"p": entry("mine.noisy")})


def test_help_loads_nothing_heavy():
    code = (
        "import sys, simstudy.cli; simstudy.cli.main(['--help']);"
        "assert not {'numba', 'pandas', 'numpy', 'hydra'} & set(sys.modules)"
    )
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "replay" in shown.stdout


def test_run_help_lists_the_studies(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["run", "--help"])
    assert "separation" in capsys.readouterr().out


def test_the_papers_study():
    design, settings = read_config(*compose_study("paper", {}))
    assert (design.seed, design.replications, len(design.cells)) == (20261220, 10_000, 15)
    assert list(design.procedures) == ["paper", "expected"]
    first = design.populations["pop1"]
    assert first.parameters == {"shapes": [2, 3], "scales": [3, 0.9], "weight": 0.5}
    assert first.published == {"ad_statistic": 0.78, "ad_pvalue": 0.49}
    assert settings.output == Path("results/runs/paper")


@pytest.mark.parametrize(("name", "cells"), [("quick", 10), ("separation", 36)])
def test_the_other_built_in_studies(name, cells):
    design, _ = read_config(*compose_study(name, {}))
    assert (design.name, len(design.cells)) == (name, cells)


def test_cfg_job_prints_the_config_wherever_the_flag_stands(capsys):
    assert main(["run", "study=quick", "--cfg", "job", "populations.pop2.weight=0.1"]) == 0
    config = yaml.safe_load(capsys.readouterr().out)
    assert (config["replications"], config["populations"]["pop2"]["weight"]) == (200, 0.1)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "arguments",
    [
        ["study=project/own.yaml"],
        ["study=project/own"],
        ["project/own.yaml"],
        ["study=own", "--config-dir", "project", "seed=7"],
        ["--config-dir=project", "--config-name", "own"],
    ],
)
def test_the_command_and_the_function_agree(study, arguments):
    assert main(["run", *arguments]) == 0
    assert_frame_equal(table("results/runs/own"), table(run_study(study, output="python")))


def test_a_users_study_wins_over_the_built_in_of_its_name(study):
    Path("project/study").mkdir()
    study.rename("project/study/paper.yaml")
    assert main(["run", "--config-dir", "project", "study=paper"]) == 0
    assert set(table("results/runs/paper").population) == {"a", "b"}


def test_a_study_can_build_on_a_neighbour_and_on_the_papers_populations(study):
    Path("project/more.yaml").write_text(
        "defaults: [own, {/populations: paper}]\n_size: 4\nsample_sizes: ['${_size}']\n"
        "populations: {pop2: null, b: null}\n"
    )
    results = open_results(run_study("project/more.yaml"))
    assert results.name == "more"
    assert [cell.key for cell in results.cells] == [
        (p, 4) for p in ("a", "pop1", "pop3", "pop4", "pop5")
    ]


def test_multirun_gives_each_job_a_folder_that_a_larger_sweep_finds_again(study):
    assert main(["run", f"study={study}", "-m", "seed=1,2", "populations.b.mu=3,4"]) == 0
    folders = sorted(Path("results/runs/own").iterdir())
    assert [folder.name for folder in folders] == [
        f"populations.b.mu={mu},seed={seed}" for mu in (3, 4) for seed in (1, 2)
    ]
    assert (
        main(["run", f"study={study}", "-m", "populations.b.mu=4,5", "seed=2,1", "replications=12"])
        == 0
    )
    assert [len(open_results(folder).provenance["runs"]) for folder in folders] == [1, 1, 2, 2]


@pytest.mark.slow
def test_a_script_can_run_its_own_functions_on_workers():
    Path("script.py").write_text(
        "import simstudy\n"
        "def draw(n, rng): return rng.random(n)\n"
        "def size(sample): return {'statistic': len(sample)}\n"
        "study = {'populations': {'u': {'_target_': draw}}}\n"
        "study['procedures'] = {'s': {'_target_': size}}\n"
        "simstudy.run_study(study, sample_sizes=range(1, 3), n_jobs=2, report=False)\n"
    )
    subprocess.run([sys.executable, "script.py"], check=True)
    assert list(table("results/runs/study").statistic) == [1] * 1000 + [2] * 1000


def test_multirun_over_studies(study):
    Path("project/other.yaml").write_text("defaults: [own]\nseed: 99")
    assert main(["run", "-m", "-cd", "project", "study=own,other", "output=out"]) == 0
    assert [open_results(f"out/study={name}").seed for name in ("own", "other")] == [7, 99]
    assert not Path("results").exists()


@pytest.mark.parametrize("output", ["é (1)", "007", "a=b"])
def test_any_folder_can_be_the_output(study, output):
    assert main(["run", f"study={study}", f"output={output}"]) == 0
    assert len(table(output)) == 40


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rnu"], "no command 'rnu'"),
        (["run", "study=quik"], "did you mean 'quick'"),
        (["run", "quick"], "study=NAME"),
        (["run", "replicatons=5"], "replicatons: unknown key; did you mean 'replications'"),
        (["run", "replications=10,000"], "without commas"),
        (["run", "sample_sizes=[100,", "1000]"], "without spaces"),
        (["run", "sample_sizes=[100"], "cannot read 'sample_sizes=[100'"),
        (["run", "seed=${nothing}"], "seed: Interpolation key 'nothing' not found"),
        (["run", "populations.pop1.wieght=1"], "pop1.wieght: simstudy.populations"),
        (["run", "procedures.paper.method=expcted"], "expcted"),
        (["run", "--config-dir", "nowhere"], "no folder nowhere"),
        (["status", "."], "not the output of a study"),
    ],
)
def test_a_mistake_gets_one_line_and_exit_code_2(capsys, arguments, message):
    assert main(arguments) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith("simstudy: ")
    assert message in line
    assert not list(Path().iterdir())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(study, encoding):
    study.write_text(f"name: é\n{study.read_text()}", encoding=encoding, newline="\r\n")
    assert open_results(run_study(study)).name == "é"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "must hold lines"),
        (b"- 1", "must hold lines"),
        (b"3", "own.yaml"),
        (b"seed: 1\nseed: 2", "line 2 is not valid YAML: found duplicate key seed"),
        (b"populations:\n\ta: 1", "indent with spaces"),
        (b"seed: 1\nname: caf\xe9", "line 2 is not UTF-8"),
        (b"name: x\nseed:\xc2\xa01\nn_jobs: 1", "no-break space in line 2"),
        (b"\x00\x01", "is not a study's YAML file"),
        (b"defaults: [nothing]", "nothing"),
        (b"populations: [a, b]", "populations"),
    ],
)
def test_a_bad_file_is_explained(study, capsys, content, message):
    study.write_bytes(content)
    assert main(["run", f"study={study}"]) == 2
    assert message in capsys.readouterr().err


def test_a_cell_that_always_fails_gives_exit_code_1_until_it_is_removed(capsys):
    procedures = {"bad": entry("mine.broken"), "good": entry("mine.mean")}
    study = write_study(Path("project"), procedures=procedures)
    assert main(["run", f"study={study}"]) == 1
    assert "simstudy replay results/runs/own --population=a --n=3" in capsys.readouterr().err
    assert main(["run", f"study={study}", "~procedures.bad"]) == 0


def test_only_the_last_shard_writes_the_report(study, monkeypatch):
    reported = []
    monkeypatch.setattr("simstudy.analysis.write_report", reported.append)
    assert main(["run", f"study={study}", "report=true", "shard=0/2"]) == 0
    assert not reported
    assert main(["run", f"study={study}", "report=true", "shard=1/2"]) == 0
    assert reported == [Path("results/runs/own")]


def test_one_report_covers_a_multirun(study, capsys):
    sweep = [
        "seed=10,2",
        "populations.a.mu=0,1",
        "sample_sizes=[3]",
        "procedures.p._target_=mine.moody",
    ]
    assert main(["run", f"study={study}", "-m", *sweep, "output=sweep"]) == 0
    assert main(["report", "sweep"]) == 0
    summary = pd.read_csv("sweep/summary.csv")
    assert summary[["populations.a.mu", "seed"]].drop_duplicates().to_numpy().tolist() == [
        [0, 2],
        [0, 10],
        [1, 2],
        [1, 10],
    ]
    failed = table("sweep/populations.a.mu=1,seed=2").query(
        "population == 'a' and status == 'error'"
    )
    assert summary.set_index("population")["failed"]["a(populations.a.mu=1, seed=2)"] == len(failed)
    command = re.search(r'class="command">(.*?)<', Path("sweep/report/index.html").read_text())[1]
    assert main(shlex.split(html.unescape(command))[1:]) == 0


def test_names_that_yaml_would_misread(study, capsys):
    study.write_text(
        "sample_sizes: [2]\nreplications: 2\nreport: no\nn_jobs: 1\n"
        "procedures: {p: {_target_: mine.mean}}\n"
        "populations:\n  null: {_target_: mine.normal, label: NO}\n"
        "  other: {_target_: mine.normal, under_null: no, size_from: null}\n"
    )
    assert main(["run", f"study={study}"]) == 0
    assert re.findall("YAML reads.*", capsys.readouterr().err) == [
        'YAML reads NO as false; write false if you mean that, or "NO" for text'
    ]
    assert open_results("results/runs/own").populations["other"].size_from == "null"


def test_results_and_reports_display_themselves_and_names_stay_text(study):
    folder = run_study(study, name="<b>", output="out")
    assert "&lt;b&gt; in out: 40 rows done" in folder._repr_html_()
    assert (folder, repr(folder), (folder / "other")._repr_html_()) == (
        Path("out"),
        repr(Path("out")),
        None,
    )
    assert "<table" in run_study(study, output="out", report=True)._repr_html_()


@pytest.mark.parametrize(
    "folder", ["a,b", "run (2), final", r"\\host\share\out", "C:\\out\\", "1e3"]
)
def test_an_output_path_is_taken_as_typed(study, folder):
    assert main(["run", str(study), f"output={folder}", "replications=2"]) == 0
    assert Path(folder, "study.json").exists()


def test_a_sweep_into_a_path_with_a_comma(study):
    assert main(["run", str(study), "output='a,b'", "replications=2", "seed=1,2", "-m"]) == 0
    assert Path("a,b/seed=2/study.json").exists()
