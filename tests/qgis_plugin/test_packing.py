"""The ZIP file for QGIS's Install from ZIP."""

import configparser
import io
import subprocess
import sys
import zipfile

import geofia


def test_the_zip_follows_the_repositorys_rules_and_its_wheel_runs(cli, tmp_path):
    assert cli("qgis-plugin", "--zip", tmp_path / "plugin.zip").exit_code == 0
    assert (tmp_path / "plugin.zip").stat().st_size < 20e6
    with zipfile.ZipFile(tmp_path / "plugin.zip") as archive:
        names = archive.namelist()
        about = configparser.ConfigParser(interpolation=None)
        about.read_string(archive.read("geofia_qgis/metadata.txt").decode())
        (wheel,) = (archive.read(name) for name in names if name.endswith(".whl"))
    assert {name.split("/")[0] for name in names} == {"geofia_qgis"}
    assert {"geofia_qgis/LICENSE", "geofia_qgis/__init__.py"} <= set(names)
    assert not [name for name in names if "__pycache__" in name or name.endswith("geofia.json")]
    required = {"name", "qgisminimumversion", "description", "about", "author", "email", "repository"}
    assert required <= set(about["general"]) and about["general"]["version"] == geofia.__version__

    zipfile.ZipFile(io.BytesIO(wheel)).extractall(tmp_path / "site")
    program = (
        "import sys; sys.path.insert(0, 'site'); import geofia.cli.main as m; print(m.__file__); m.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", program, "demo", "job", "--raw"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0 and "site" in done.stdout.splitlines()[0], done.stderr
    assert (tmp_path / "job/gis/building_outlines.gpkg").is_file()


def test_a_name_that_qgis_would_not_take_is_refused(cli, tmp_path):
    result = cli("qgis-plugin", "--zip", tmp_path / "plugin.tar")
    assert result.exit_code == 2 and ".zip" in result.stderr and not list(tmp_path.iterdir())
