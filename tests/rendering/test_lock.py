import os
import subprocess
import sys

import pytest

from geofia import InputError
from geofia.rendering import lock

HOLD = """
import pathlib, sys
from geofia.rendering.lock import locked
with locked(pathlib.Path(sys.argv[1])):
    print("held", flush=True)
    input()
"""


def test_a_folder_is_refused_while_its_owner_lives_and_free_once_it_dies(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "MOST_SECONDS", 0.2)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", HOLD, tmp_path], **pipes) as owner:
        assert owner.stdout.readline().strip() == b"held"
        with pytest.raises(InputError, match="held by another run"), lock.locked(tmp_path):
            pass
        owner.kill()
    monkeypatch.undo()
    assert os.listdir(tmp_path) == [lock.LOCK_NAME]
    with lock.locked(tmp_path):
        pass
    assert os.listdir(tmp_path) == []


def test_threads_of_one_process_exclude_each_other_too(tmp_path):
    with lock.locked(tmp_path), pytest.raises(BlockingIOError):
        lock.Lock(tmp_path / lock.LOCK_NAME)
