import csv
import ctypes
import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.valley import Valley, house

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="a local Dask cluster never starts under Wine",
)


def dams(folder, count):
    """Dam n has n + 1 people at risk. All their study files have the same name."""
    made = [Valley(folder / f"owner{number}" / "dam") for number in range(count)]
    for number, valley in enumerate(made):
        valley.places([house(1)], population=[number + 1])
        valley.scenario(11)
    return made


def portfolio(out):
    with (out / "portfolio.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_a_failing_study_does_not_stop_the_rest_on_the_default_cluster(tmp_path):
    made = dams(tmp_path, 3)
    made[1].tables["terrain"]["path"] = "nowhere.tif"
    command = [
        sys.executable,
        "-m",
        "geofia",
        "batch",
        *(each.study for each in made),
        "--out",
        tmp_path / "out",
    ]
    done = subprocess.run([*command, "--only", "gpkg"], capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr
    rows = portfolio(tmp_path / "out")
    assert [(row["par"], row["rating"]) for row in rows] == [("1.0", "none"), ("", ""), ("3.0", "category_1")]
    assert [(row["par_low"], row["par_high"], row["settled"]) for row in rows[1:]] == [
        ("",) * 3,
        ("3.0", "3.0", "True"),
    ]
    assert "nowhere.tif" in rows[1]["error"]
    assert len(list((tmp_path / "out").glob("*/results.gpkg"))) == 2


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot press Ctrl-C in a Windows console")
def test_ctrl_c_leaves_a_portfolio_that_agrees_with_the_folders(tmp_path):
    studies, out = [each.study for each in dams(tmp_path, 30)], tmp_path / "out"
    command = [sys.executable, "-m", "geofia", "batch", *studies, "--out", out, "--only", "gpkg"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, start_new_session=True, **pipes) as batch:
        while batch.poll() is None and not list(out.glob("*/summary.json")):
            time.sleep(0.01)
        os.killpg(batch.pid, signal.SIGINT)  # As a terminal does: to the workers too.
        said = batch.communicate(timeout=120)[1]
    assert (batch.returncode, "Traceback" in said) == (1, False), said
    rows = portfolio(out)
    assert len(rows) == 30
    assert {row["status"] for row in rows} == {"assessed", "interrupted"}
    assert {row["results"]: float(row["par"]) for row in rows if row["par"]} == {
        path.parent.name: json.loads(path.read_text())["par"] for path in out.glob("*/summary.json")
    }
    assert not [path for path in out.rglob(".geofia-*") if path.suffix != ".json"]


def test_a_rerun_skips_only_what_has_not_changed(tmp_path, cli):
    made = dams(tmp_path, 4)
    made[2].tables["terrain"]["path"] = "grid1*.tif"
    studies, out = [each.study for each in made], tmp_path / "out"
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp://", host="127.0.0.1", dashboard_address=None
    ) as cluster:

        def statuses(*options):
            assert (
                cli(
                    "batch", *studies, "--out", out, "--scheduler", cluster.scheduler_address, *options
                ).exit_code
                == 0
            )
            return [row["status"] for row in portfolio(out)]

        assert statuses("--only", "") == ["assessed"] * 4
        made[1].places([house(1)], population=[200])
        (made[2].folder / "grid1b.tif").write_bytes((made[2].folder / "grid1.tif").read_bytes())
        (out / portfolio(out)[3]["results"] / "summary.json").unlink()
        assert statuses("--only", "") == ["skipped", "assessed", "assessed", "assessed"]
        assert [row["par"] for row in portfolio(out)] == ["1.0", "200.0", "3.0", "4.0"]
        assert statuses("--only", "gpkg") == ["assessed"] * 4
        assert statuses("--only", "gpkg") == ["skipped"] * 4
        assert statuses("--only", "gpkg", "--force") == ["assessed"] * 4


def test_no_study_is_lost_when_a_worker_is_killed(tmp_path, cli):
    studies, out = [each.study for each in dams(tmp_path, 12)], tmp_path / "out"
    with (
        distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster,
        distributed.Client(cluster) as client,
        ThreadPoolExecutor(1) as thread,
    ):
        address = cluster.scheduler_address
        command = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
        command += ["--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            by_address = client.run(os.getpid)
            running = thread.submit(
                cli, "batch", *studies, "--out", out, "--scheduler", address, "--only", "gpkg"
            )
            busy = []
            while not (busy and list(out.glob("*/summary.json"))):
                assert not running.done(), "the batch ended before a worker could be killed"
                time.sleep(0.01)
                busy = [worker for worker, tasks in client.processing().items() if tasks]
            os.kill(by_address[busy[0]], 9)
            assert running.result(timeout=300).exit_code == 0
            assert len(client.nthreads()) == 1
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert [float(row["par"]) for row in portfolio(out)] == list(range(1, 13))
