import json
import subprocess
import sys

import click
import pytest
from click.testing import CliRunner

from geofia.cli.console import notes_option, show_warnings
from geofia.warnings import StudyWarning, Weight
from tests.conftest import ROOT
from tests.valley import house


def strict(line):
    return json.loads(line, parse_constant=pytest.fail)


def events(done, kind=None):
    return [each for each in map(strict, done.stdout.splitlines()) if kind in (None, each["event"])]


def test_a_run_reports_progress_warnings_and_its_result(valley, cli):
    valley.tables["study"]["name"] = "Ōtaki"
    done = cli("--machine", "run", valley.scenario(11).study, "--only", "")
    assert done.stdout.isascii()
    assert [events(done)[0]["event"], events(done)[-1]] == ["start", {"event": "end", "status": "done"}]
    assert all(0 <= each["done"] <= each["total"] for each in events(done, "progress")) and events(
        done, "progress"
    )
    assert "few_floods" in {each["code"] for each in events(done, "warning")}
    (result,) = events(done, "result")
    assert (result["summary"]["study"], result["summary"]["par"]) == ("Ōtaki", 2.8)


def test_each_problem_is_an_event(valley, cli):
    valley.places([house(1)], population=[-2])
    done = cli("--machine", "check", valley.scenario("nowhere.tif").study)
    assert (done.exit_code, events(done)[-1]["status"]) == (2, "wrong_input")
    assert sorted("nowhere.tif" in each["message"] for each in events(done, "problem")) == [False, True]
    assert "STUDY" in events(cli("--machine", "check"), "problem")[0]["message"]


def test_a_fault_of_our_own_is_an_event(valley, cli, monkeypatch):
    monkeypatch.setattr("geofia.assessment.checks.whole_study.check_study", lambda path: 1 / 0)
    done = cli("--machine", "check", "study.toml")
    assert (done.exit_code, events(done)[-1]["status"]) == (1, "failed")
    assert "ZeroDivisionError" in events(done, "problem")[0]["traceback"]


def test_ctrl_c_while_writing_leaves_the_earlier_results(valley, cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    cli("run", valley.scenario(11).study, "--only", "")
    before = (valley.folder / "results/summary.json").read_bytes()
    valley.places([house(1), house(2)])
    monkeypatch.setattr("geofia.outputs.summary.write", interrupt)
    done = cli("run", valley.study, "--only", "gpkg")
    assert (done.exit_code, "Stopped." in done.stderr) == (1, True)
    assert (valley.folder / "results/summary.json").read_bytes() == before
    assert not (valley.folder / "results/results.gpkg").exists()


def test_a_session_waits_before_writing_and_can_be_cancelled(valley):
    study, cancel = str(valley.scenario(11).study), valley.folder / "cancel"
    command = [sys.executable, "-c", "from geofia.cli.main import main; main()", "--machine", "session"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, **pipes, text=True, cwd=ROOT) as process:

        def say(line, until):
            process.stdin.write(line + "\n")
            process.stdin.flush()
            return next(each for each in map(strict, process.stdout) if each["event"] == until)

        assert say("not JSON", "end")["status"] == "wrong_input"
        say(json.dumps(["run", study, "--only", ""]), "writing")
        assert not (valley.folder / "results/summary.json").exists()
        assert say("", "end")["status"] == "done"
        before = (valley.folder / "results/summary.json").read_bytes()

        valley.places([house(1), house(2)])
        say(json.dumps(["--cancel-file", str(cancel), "run", str(valley.study)]), "writing")
        cancel.touch()
        assert say("", "end")["status"] == "cancelled"
    assert (valley.folder / "results/summary.json").read_bytes() == before


def test_warnings_that_matter_come_first_and_notes_fold_into_one_line():
    weights = {"first_note": Weight.NOTE, "rated": Weight.RATING, "other": Weight.NOTE, "opens": Weight.OPEN}

    @click.command()
    @notes_option
    def command():
        show_warnings(StudyWarning(code, f"About {code}.", weight=weight) for code, weight in weights.items())

    assert CliRunner().invoke(command).stderr.splitlines() == [
        "Warning [opens]: About opens.",
        "Warning [rated]: About rated.",
        "2 notes for the record: First note; Other. Add --notes to read them.",
    ]
    assert CliRunner().invoke(command, ["--notes"]).stderr.splitlines()[2:] == [
        "Note [first_note]: About first_note.",
        "Note [other]: About other.",
    ]
