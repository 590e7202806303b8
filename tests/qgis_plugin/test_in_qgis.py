"""The plugin in real QGIS: the one on the PATH, and each whose prefix is listed in GEOFIA_TEST_QGIS."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import geofia

PREFIXES = [Path(each) for each in os.environ.get("GEOFIA_TEST_QGIS", "").split(os.pathsep) if each]
if sys.platform == "linux" and (own := shutil.which("qgis")):
    PREFIXES.append(Path(own).parents[1])
pytestmark = pytest.mark.skipif(
    not (PREFIXES and shutil.which("xvfb-run")), reason="QGIS or Xvfb is not installed"
)


@pytest.fixture(params=PREFIXES, ids=lambda prefix: prefix.name)
def qgis(request, cli, tmp_path):
    """Runs one of QGIS's programs, with a profile that has the plugin."""
    prefix, profile = request.param, tmp_path / "settings/profiles/default"
    profile.mkdir(parents=True)
    assert cli("qgis-plugin", "--profile", profile).exit_code == 0
    assert cli("demo", tmp_path / "job", "--raw").exit_code == 0
    ours = ("PYTHON", "VIRTUAL_ENV", "PROJ_", "GDAL_", "QT_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)} | {
        "PATH": os.pathsep.join([str(prefix / "bin"), "/usr/bin", "/bin"]),
        "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path / "settings"),
        "DRIVE_HOME": str(tmp_path),
    }
    if (prefix / "conda-meta").is_dir():
        environment |= {
            "QGIS_PREFIX_PATH": str(prefix),
            "PYTHONPATH": str(prefix / "share/qgis/python"),
            "PROJ_DATA": str(prefix / "share/proj"),
            "GDAL_DATA": str(prefix / "share/gdal"),
        }

    def run(program, *words):
        direct = prefix / "bin" / f"{program}.bin"  # Debian's wrapper of qgis_process is broken.
        command = ["xvfb-run", "-a", "-s", "-screen 0 1400x900x24", direct if direct.exists() else program]
        return subprocess.run(
            [*command, *map(str, words)], env=environment, capture_output=True, text=True, timeout=400
        )

    return run


def test_from_an_untouched_folder_to_a_settled_rating(qgis, tmp_path):
    for grid in (
        tmp_path / "job/grids"
    ).iterdir():  # On the sunny day and in one flood, the rating needs a review.
        if not any(f"_{flood}_" in grid.name for flood in ("SunnyDay", "Q100")):
            grid.unlink()
    done = qgis("qgis", "--nologo", "--noversioncheck", "--code", Path(__file__).parent / "inside/drive.py")
    assert (tmp_path / "seen.json").exists(), done.stderr
    seen = json.loads((tmp_path / "seen.json").read_text(encoding="utf-8"))
    assert (seen.get("failure"), seen.get("unhandled")) == (None, None)

    assert seen["scenarios"] == 2 and "often" in seen["problems"] and "ready to run" in seen["checked"]
    text = (tmp_path / "job/study.toml").read_text(encoding="utf-8")
    assert 'where = "fid > 0"' in text and "# GUESS: it looks like bare ground" in text
    assert not seen["first"]["settled"] and seen["answers"] and seen["settled"] == "Category 1: settled"
    assert "PAR" in seen["group"] and (seen["invalid"], seen["messages"]) == ([], [])
    assert seen["clicked"][0] == seen["clicked"][1] and "Plinth" in seen["clicked"][2]
    assert "unoccupied" in seen["corrected"][0] and seen["corrected"][1].startswith("new_place")
    assert "<i>aerial photo</i>" in seen["corrected"][0]
    assert seen["undone"] and seen["view_kept"] and seen["still_unticked"]
    assert seen["cancelled"][0].startswith("Cancelled") and seen["cancelled"][1] and not seen["left_over"]
    assert {"report.docx", "maps.pdf", "assessment.xlsx"} <= set(seen["deliverables"])
    assert seen["par"] == geofia.assess(geofia.load_study(tmp_path / "job/study.toml")).par


def test_the_algorithms_in_qgis_process(qgis, tmp_path):
    def algorithm(name, **parameters):
        done = qgis(
            "qgis_process",
            "run",
            f"geofia:{name}",
            "--json",
            "--",
            *(f"{k}={v}" for k, v in parameters.items()),
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]

    study, results = algorithm("init", FOLDER=tmp_path / "job")["OUTPUT"], tmp_path / "out"
    assert algorithm("check", STUDY=study)["WARNINGS"] > 0
    par = algorithm("run", STUDY=study, OUTPUT=results, ONLY="gpkg")["PAR"]
    assert par == geofia.assess(geofia.load_study(study)).par
    assert algorithm("compare", OLD=results, NEW=results)["PAR_AFTER"] == par
    failed = qgis("qgis_process", "run", "geofia:check", "--", f"STUDY={tmp_path / 'none.toml'}")
    assert failed.returncode != 0 and "none.toml" in failed.stderr
