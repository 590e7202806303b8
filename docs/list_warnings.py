"""Writes reference/warnings.md from the tables in geofia/warnings. A test fails when the two differ."""

from pathlib import Path

from geofia.assessment.certainty.meanings import MEANINGS
from geofia.warnings import SUBJECTS

PAGE = Path(__file__).parent / "reference/warnings.md"
OPENING = """\
<!-- Made by docs/list_warnings.py from geofia/warnings. Edit those, and run it. -->

# Warnings and flags

Every assumption travels with the result as a warning. A flag marks one place or road, and raises a warning with its
code. Codes are for scripts and never change; maps and reports give the title.

| weight | means |
| --- | --- |
| open | People may be missing, and nothing bounds their number. It leaves [the range](../guides/certainty.md) open. |
| rating | It could change the rating. |
| note | It is for the record. The terminal folds these into one line. |

The table gives the usual weight. A warning that cannot change this study's rating becomes a note.

| code | weight | means |
| --- | --- | --- |"""
DOUBTS = """
## Doubts

The `doubt` column says why a place or road is not sure. Each is also a `kind` on the review list.

| code | range | means |
| --- | --- | --- |"""


def page():
    lines = [OPENING]
    for title, subject in SUBJECTS.items():
        lines.append(f"| **{title}** | | |")
        for code, kind in subject.KINDS.items():
            lines.append(f"| `{code}` | {kind.weight} | *{kind.title}.* {kind.meaning} |".replace("[", "\\["))
    lines.append(DOUBTS)
    for doubt, meaning in MEANINGS.items():
        lines.append(
            f"| `{doubt.name.lower()}` | {'open' if meaning.opens else 'bounded'} | {meaning.words} |"
        )
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
