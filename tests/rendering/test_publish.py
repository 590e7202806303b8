import errno
import os
import subprocess
import sys

import pytest

from geofia import InputError
from geofia.rendering.publish import publishing

OLD = {"a.txt": "old a", "export/b.txt": "old b"}


def publish(folder, files, then=lambda: None):
    with publishing(folder, "results") as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)
        then()


def held(folder):
    found = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {
        name: path.read_text() for name, path in found.items() if not name.endswith(".geofia-results.json")
    }


@pytest.fixture
def folder(tmp_path):
    publish(tmp_path, OLD)
    return tmp_path


def test_stale_outputs_go_and_the_users_files_stay(folder):
    (folder / "notes.txt").write_text("mine")
    publish(folder, {"a.txt": "new"})
    assert held(folder) == {"a.txt": "new", "notes.txt": "mine"}


def test_an_edited_output_is_kept(folder):
    (folder / "a.txt").write_text("a day's work")
    publish(folder, {"a.txt": "new"})
    assert held(folder) == {"a.txt": "new", "a-edited.txt": "a day's work"}


def test_a_users_file_with_an_outputs_name_is_not_replaced(folder):
    (folder / "c.txt").write_text("mine")
    with pytest.raises(InputError, match=r"c\.txt"):
        publish(folder, {"c.txt": "new"})
    assert held(folder) == OLD | {"c.txt": "mine", "new-results/c.txt": "new"}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_trouble_while_writing_leaves_the_old_files(folder, error):
    def fail():
        raise error

    with pytest.raises(type(error)):
        publish(folder, {"a.txt": "new"}, fail)
    assert held(folder) == OLD


@pytest.mark.parametrize("step", range(6))
@pytest.mark.parametrize("error", [KeyboardInterrupt(), PermissionError(errno.EACCES, "In use")])
def test_trouble_at_any_step_of_the_swap_is_undone(folder, monkeypatch, step, error):
    steps, replace = iter(range(100)), os.replace

    def flaky(source, target):
        if next(steps) == step:
            raise error
        replace(source, target)

    monkeypatch.setattr(os, "replace", flaky)
    new = {"a.txt": "new a", "c.txt": "new c"}
    locked = isinstance(error, PermissionError)
    with pytest.raises(InputError, match="QGIS") if locked else pytest.raises(KeyboardInterrupt):
        publish(folder, new)
    assert held(folder) == OLD | (
        {f"new-results/{name}": text for name, text in new.items()} if locked else {}
    )


@pytest.mark.parametrize("step", [0, 2, 5])
def test_the_next_run_recovers_from_a_kill(folder, step):
    script = f"""
import os, pathlib, sys
from geofia.rendering.publish import publishing
steps, replace = iter(range(100)), os.replace
os.replace = lambda *paths: os._exit(9) if next(steps) == {step} else replace(*paths)
with publishing(pathlib.Path(sys.argv[1]), "results") as staging:
    (staging / "a.txt").write_text("new a")
    (staging / "c.txt").write_text("new c")
"""
    assert subprocess.run([sys.executable, "-c", script, folder], check=False).returncode == 9
    with pytest.raises(ZeroDivisionError):
        publish(folder, {}, lambda: 1 / 0)
    assert held(folder) == OLD


def test_a_run_that_is_still_writing_is_left_alone(folder):
    publish(folder, {"a.txt": "slow"}, lambda: publish(folder, {"a.txt": "quick"}))
    assert held(folder) == {"a.txt": "slow"}
