import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from geofia import InputError
from geofia.rendering.publish import intact_files, publishing

OLD = {"a.txt": "old a", "export/b.txt": "old b"}


def publish(folder, files, then=lambda: None, inputs=()):
    with publishing(folder, "results", inputs) as staging:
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


def test_a_run_killed_while_it_writes_leaves_the_results_whole_and_no_litter_after_the_next(folder):
    script = """
import pathlib, sys
from geofia.rendering.publish import publishing
with publishing(pathlib.Path(sys.argv[1]), "results") as staging:
    (staging / "a.txt").write_text("half")
    print("writing", flush=True)
    input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, folder], **pipes) as run:
        assert run.stdout.readline().strip() == b"writing"
        run.kill()
    assert {name: (folder / name).read_text() for name in OLD} == OLD
    publish(folder, {"a.txt": "new"})
    assert sorted(os.listdir(folder)) == [".geofia-results.json", "a.txt"]


def test_runs_at_the_same_time_leave_one_whole_set(folder):
    def run(number):
        for _ in range(5):
            publish(folder, dict.fromkeys(OLD, f"run {number}"))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(4)))
    assert held(folder).keys() == OLD.keys()
    assert len(set(held(folder).values())) == 1
    assert sorted(os.listdir(folder)) == [".geofia-results.json", "a.txt", "export"]
    assert intact_files(folder, "results") == list(OLD)


def shapefile(text, stem="roads"):
    return {f"export/{stem}{ending}": text for ending in (".shp", ".shx", ".dbf", ".prj", ".cpg")}


def test_an_edited_shapefile_is_kept_whole_under_one_name(tmp_path):
    publish(tmp_path, shapefile("old"))
    mine = {"export/roads.dbf": "typed", "export/roads.qix": "index", "export/roads-edited.prj": "other"}
    for name, text in mine.items():
        (tmp_path / name).write_text(text)
    publish(tmp_path, shapefile("new"))
    assert held(tmp_path) == shapefile("new") | shapefile("old", "roads-edited-2") | {
        "export/roads-edited-2.dbf": "typed",
        "export/roads-edited-2.qix": "index",
        "export/roads-edited.prj": "other",
    }


def test_stale_indexes_go_and_the_users_style_stays(tmp_path):
    publish(tmp_path, shapefile("old") | {"depth.tif": "old"})
    for name in ("export/roads.qix", "export/roads.sbn", "export/roads.qml", "depth.tif.ovr"):
        (tmp_path / name).write_text("made in a GIS")
    new = shapefile("new") | {"depth.tif": "new"}
    publish(tmp_path, new)
    assert held(tmp_path) == new | {"export/roads.qml": "made in a GIS"}


def test_the_rerun_store_is_left_alone(folder):
    (folder / ".geofia-store").mkdir()
    (folder / ".geofia-store/water").write_text("kept")
    publish(folder, {"a.txt": "new"})
    assert held(folder) == {"a.txt": "new", ".geofia-store/water": "kept"}
    assert intact_files(folder, "results") == ["a.txt"]


def test_a_shapefile_that_became_an_input_stays_whole(tmp_path):
    publish(tmp_path, shapefile("old"))
    publish(tmp_path, {"a.txt": "new"}, inputs={(tmp_path / "export/roads.shp").resolve()})
    assert held(tmp_path) == shapefile("old") | {"a.txt": "new"}
