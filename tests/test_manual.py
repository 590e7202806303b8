"""The manual says what the product does."""

import re
import runpy
import shlex
from pathlib import Path

import geofia
from geofia.warnings import KINDS

ROOT = Path(__file__).parent.parent


def text_of(*patterns):
    return "\n".join(path.read_text(encoding="utf-8") for each in patterns for path in ROOT.glob(each))


def test_the_tutorials_commands_run_and_say_what_it_quotes(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    said, quoted = "", 0
    for commands, quote in re.findall(
        r"(?m)^```sh\n((?:.+\n)+?)```|((?:^> .+\n)+)", text_of("docs/tutorial.md")
    ):
        for command in commands.splitlines():
            result = cli(*shlex.split(command)[1:])
            assert result.exit_code == 0, result.stderr
            said = result.stdout
        if quote:
            assert " ".join(line[2:] for line in quote.splitlines()) in said
            quoted += 1
    assert quoted > 3
    assert "Council count" in (tmp_path / "job/results/report.html").read_text(encoding="utf-8")


def test_the_table_of_warnings_is_current():
    assert runpy.run_path(ROOT / "docs/list_warnings.py")["page"]() == text_of("docs/reference/warnings.md")


def test_every_warning_is_in_the_table_and_in_a_test():
    raised = set(re.findall(r'(?:StudyWarning|\.warn)\(\s*"(\w+)"', text_of("geofia/**/*.py")))
    assert len(raised) > 50 and raised <= KINDS.keys()
    assert KINDS.keys() - set(re.findall(r"\w+", text_of("tests/**/test_*.py"))) == set()


def test_the_version_is_the_same_everywhere():
    assert f"version: {geofia.__version__}\n" in text_of("CITATION.cff")
    assert f"## {geofia.__version__}\n" in text_of("CHANGELOG.md")


def test_each_public_name_has_an_example():
    names = [name for name in geofia.__all__ if not name.startswith("_")]
    assert [name for name in names if "Example:" not in getattr(geofia, name).__doc__] == []
