import subprocess
import sys
import zipfile

import pytest

from geofia.outputs import helper as helpers
from geofia.outputs.write import shared_out, write_outputs

OUTPUTS = ["gpkg", "xlsx", "report"]


@pytest.mark.parametrize("broken", [False, True])
def test_a_helper_writes_the_same_files_and_its_failure_costs_only_time(valley, tmp_path, broken):
    assessment = valley.scenario(11).assess()
    write_outputs(assessment, tmp_path / "alone", OUTPUTS, None)
    helper = helpers.Helper(["missing"] if broken else shared_out(OUTPUTS))
    write_outputs(assessment, tmp_path / "helped", OUTPUTS, helper)
    assert helper.succeeded() != broken
    alone, helped = (
        (
            zipfile.Path(folder / "assessment.xlsx", "xl/worksheets/sheet1.xml").read_bytes(),
            (folder / "report.html").read_bytes(),
        )
        for folder in (tmp_path / "alone", tmp_path / "helped")
    )
    assert alone == helped


def test_a_script_needs_no_main_guard(valley, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, geofia, geofia.outputs.write as write\n"
        "write.MANY_PLACES = 1\n"
        "print('started')\n"
        "geofia.write_results(geofia.assess(geofia.load_study(sys.argv[1])), sys.argv[2], 'gpkg,xlsx')\n"
    )
    done = subprocess.run(
        [sys.executable, script, valley.scenario(11).study, tmp_path / "out"], capture_output=True
    )
    assert (done.returncode, done.stdout.split()) == (0, [b"started"])
    assert (tmp_path / "out/assessment.xlsx").is_file()
