"""What the engineer brings to the report: a Markdown file of their own words, and their firm's Word template."""

import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path

from geofia.errors import InputError, Problems, nearest
from geofia.folders import in_any_case
from geofia.guideline.contents import OTHER, SECTIONS
from geofia.rendering.document import Blank, Block, Heading, Paragraph, Picture
from geofia.study.report import Report
from geofia.text import decode
from geofia.warnings import StudyWarning

MOST_TEXT_BYTES = 2_000_000
MOST_FILE_BYTES = 50_000_000  # Of a picture or a template.
LONGEST_SIDE = 2000  # Pixels: 300 to the inch across a page.
PROMPT = "Engineer to complete: "
_PICTURE_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
_ALIKE = 0.85  # A subheading this like a section's name is probably a slip.


@dataclass(frozen=True)
class ReportText:
    sections: Mapping[str, Sequence[Block]] = field(default_factory=dict)  # By their names in SECTIONS.
    title: str = ""  # A lone heading above all the others.
    template: bytes | None = None
    files: tuple[Path, ...] = ()
    warnings: tuple[StudyWarning, ...] = ()


def starting_text() -> str:
    """A file that holds every prompt. Left as it is, it changes nothing in the report."""
    optional = "; ".join(name for name, section in SECTIONS.items() if not section.prompt)
    notes = (
        "Replace each prompt with your own words. Lines like this one are not printed.",
        "Markdown's lists, tables and pictures work, and so do your own subheadings.",
        f"These headings may be added too: {optional}",
    )
    parts, chapter = ["\n".join(f"[//]: # ({note})" for note in notes)], ""
    for name, section in SECTIONS.items():
        if section.level == 1:
            chapter = f"# {name}"
        if section.prompt:
            parts += [chapter, f"## {name}" * (section.level == 2), PROMPT + section.prompt]
            chapter = ""
    return "\n\n".join(filter(None, parts)) + "\n"


def read_report_text(report: Report, problems: Problems) -> ReportText:
    found = ReportText()
    if report.text:
        with problems.collect("report.text"):
            found = _read_markdown(report.text)
    if report.template:
        with problems.collect("report.template"):
            found = replace(
                found, template=_read_template(report.template), files=(*found.files, report.template)
            )
    return found


def _bytes(path: Path, most: int) -> bytes:
    try:
        if not path.is_file():
            raise InputError(
                f"{path} {'is not a file' if path.exists() else 'does not exist'}. Check the name."
            )
        if path.stat().st_size > most:
            raise InputError(f"{path} is over {most // 10**6} MB. Check the name, or make it smaller.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Close any program that holds it."
        ) from None


def _read_template(path: Path) -> bytes:
    from geofia.rendering.docx.template import open_template

    data = _bytes(path, MOST_FILE_BYTES)
    try:
        open_template(data)
    except ValueError:
        raise InputError(
            f"{path} cannot be read as a Word file. Save it from Word as a .docx, with no macros and no password."
        ) from None
    return data


def _read_markdown(path: Path) -> ReportText:
    from geofia.rendering.markdown import parse_markdown

    data = _bytes(path, MOST_TEXT_BYTES)
    text = decode(data)
    if "\x00" in text or text.startswith(("PK\x03", "%PDF", "{\\rtf")):
        raise InputError(f"{path} is not plain text. Save it as a .md file; `geofia report-text` starts one.")
    problems, files, warnings = Problems(), [path], []

    def picture(address: str, caption: str) -> Block:
        if re.match(r"[a-zA-Z][\w+.-]+:|//", address):
            address = address[:200]
            message = (
                f"{path.name}: the picture {address} is not a local file, so it is not shown. Save a copy."
            )
            warnings.append(StudyWarning("picture_not_local", message))
            return Blank(f"the picture “{caption}”, which is not a local file: {address}")
        with problems.collect(f"a picture in {path.name}"):
            files.append(in_any_case(path.parent / address.replace("\\", "/").replace("\x00", "")))
            return Picture(caption, _read_picture(files[-1]))
        return Blank(caption)

    blocks = [_as_prompt(block) for block in parse_markdown(_spaced_headings(text), picture)]
    problems.raise_any()
    title = _title(blocks)
    sections, strays = _by_section(blocks[bool(title) :])
    warnings += [StudyWarning("unknown_heading", f"{path.name}: {stray}") for stray in strays]
    return ReportText(sections, title, files=tuple(files), warnings=tuple(warnings))


def _read_picture(path: Path) -> bytes:
    """Upright, no larger than a page needs, and without a camera's record of where it was taken."""
    from PIL import Image, ImageOps

    data, saved = _bytes(path, MOST_FILE_BYTES), io.BytesIO()
    try:
        with Image.open(io.BytesIO(data), formats=_PICTURE_FORMATS) as given:
            photo = given.format in ("JPEG", "MPO", "WEBP")
            given.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            drawn = ImageOps.exif_transpose(given).convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(f"{path} cannot be read as a picture. Save it as a PNG or JPEG.") from None
    drawn.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    paper = Image.new("RGB", drawn.size, "white")
    paper.paste(drawn, mask=drawn)
    paper.save(saved, "jpeg" if photo else "png", dpi=(96, 96), quality=88, compress_level=3)
    return saved.getvalue()


def _key(heading: str) -> str:
    """Without its number, case and punctuation: '4.2 Site Inspection:' is 'site inspection'."""
    heading = re.sub(r"^(appendix \w\b|[\d.]+)", "", heading.casefold().strip()).replace("&", " and ")
    return " ".join(re.findall(r"[^\W_]+", heading))


_NAMES = {_key(heading): name for name, section in SECTIONS.items() for heading in (name, *section.also)}


def _spaced_headings(text: str) -> str:
    """Markdown needs a space in '#Data', and an ordinary one."""
    return re.sub(
        r"(?m)^(#+)\xa0?([^#\s].*)",
        lambda line: f"{line[1]} {line[2]}" if _key(line[2]) in _NAMES else line[0],
        text,
    )


def _as_prompt(block: Block) -> Block:
    if isinstance(block, Paragraph) and block.text.startswith(PROMPT):
        return Blank(block.text.removeprefix(PROMPT))
    return block


def _title(blocks: Sequence[Block]) -> str:
    match blocks:
        case [Heading(text, level), Heading(), *_] if _key(text) not in _NAMES:
            alone = all(block.level > level for block in blocks[1:] if isinstance(block, Heading))
            return text if alone and not get_close_matches(_key(text), _NAMES, 1, _ALIKE) else ""
    return ""


def _by_section(blocks: Sequence[Block]) -> tuple[dict[str, list[Block]], list[str]]:
    """Each section's blocks, and a sentence on whatever names no section. Nothing is left out."""
    sections: dict[str, list[Block]] = {}
    strays = []
    # The section being filled, and the levels in the file of its heading and of its subheadings.
    name, typed, first = OTHER, 7, 7
    if blocks and not isinstance(blocks[0], Heading):
        strays.append(
            f"the text before the first heading is printed under “{OTHER}”. Put it under a heading."
        )
    for block in blocks:
        if isinstance(block, Heading):
            known, within = _NAMES.get(_key(block.text)), block.level > typed
            # Under another section, a loose word such as "Summary" is the engineer's own subheading.
            loose = known and (_key(known) != _key(block.text) or known in sections)
            if known and not (loose and within and name != OTHER):
                name, typed, first = known, block.level, block.level + 1
                continue
            if not within:
                name, typed, first = OTHER, block.level, block.level
            if not within or (not known and get_close_matches(_key(block.text), _NAMES, 1, _ALIKE)):
                strays.append(
                    f"the heading “{block.text}” names no section of the report, so it is printed under “{name}”. "
                    + nearest(block.text, SECTIONS)
                )
            block = Heading(block.text, 3 if block.level == first else 4)
        sections.setdefault(name, []).append(block)
    return {
        name: blocks for name, blocks in sections.items() if blocks != [Blank(SECTIONS[name].prompt)]
    }, strays
