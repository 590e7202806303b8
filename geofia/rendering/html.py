"""A Document as one web page that needs no network."""

from base64 import b64encode
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from geofia.rendering import palette
from geofia.rendering.document import Document
from geofia.rendering.safe_text import printable


def data_address(image: bytes) -> str:
    """A PNG or JPEG image as a `data:` address."""
    kind = "png" if image.startswith(b"\x89PNG") else "jpeg"
    return f"data:image/{kind};base64,{b64encode(image).decode()}"


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("geofia.rendering"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["data_address"] = data_address
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def write_html(document: Document, path: Path) -> None:
    blocks = [(type(block).__name__, number, block) for number, block in document.numbered()]
    page = _templates().get_template("page.html").render(document=document, blocks=blocks, palette=palette)
    path.write_text(printable(page), encoding="utf-8", newline="\n")
