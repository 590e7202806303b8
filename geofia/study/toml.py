"""TOML files into checked models, with messages for people who do not program.

Serves the study file, and the risk and slope files too.
"""

import re
import tomllib
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from geofia.errors import InputError, nearest
from geofia.folders import in_any_case
from geofia.text import decode, garbled_line

MOST_BYTES = 2_000_000
# In "gis\buildings.gpkg" TOML reads \b as a backspace. No path holds one, so it was a backslash.
_UNESCAPE = str.maketrans({"\b": "/b", "\t": "/t", "\n": "/n", "\f": "/f", "\r": "/r", "\\": "/"})
# A string, a comment or a bare word. A string that would never close ends at its last backslash: "C:\data\".
_TOKEN = re.compile(r"""'[^'\n]*'|#.*|"(?:\\.|[^"\\\n])*"|"[^"\n]*"|\w+""")
_ESCAPE = re.compile(r'\\[btnfr"\\]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}')
_WORD_PROCESSOR = str.maketrans({"“": '"', "”": '"', "„": '"', "\xa0": " ", "\u200b": "", "\ufeff": ""})
_CURLY_PAIR = re.compile(r"‘([^‘’\n]*)’")
_HEADING = re.compile(r"^[ \t]*\[\[?[A-Za-z_. -]+\]\]?(?=[ \t]*(?:#|$))", re.M)
_FENCE = re.compile(r"\A\s*```\w*$|^```\s*\Z", re.M)


def plain_word(text: str) -> str:
    """A key or a choice as it is matched."""
    return re.sub(r"[\s-]+", "_", text.strip().casefold())


class Section(BaseModel):
    """A table of a TOML file. Keys and fixed choices match in any letter case; unknown keys are errors."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
        coerce_numbers_to_str=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _tidy(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        tidy: dict[str, Any] = {}
        for typed, value in table.items():
            key = plain_word(typed)
            if key in tidy:
                raise ValueError(f"'{typed}' is given twice. Keep one.")
            if key not in fields:
                # The hint rides in the key, so that the table's other faults are still found.
                tidy[f"{typed}\n{nearest(key, fields)}"] = value
                continue
            kinds = (fields[key].annotation, *get_args(fields[key].annotation))
            if isinstance(value, str) and any(get_origin(kind) is Literal for kind in kinds):
                value = plain_word(value) if str not in kinds else value
            if isinstance(value, bool) and bool not in kinds:
                raise ValueError(f"'{typed}' cannot be true or false. Give it a value, or remove the line.")
            tidy[key] = value
        return tidy


class TomlFile(Section):
    """The top table of a file, which knows where it was read from."""

    _file: Path = PrivateAttr(Path())

    @property
    def file(self) -> Path:
        return self._file

    @model_validator(mode="after")
    def _note_file(self, info: ValidationInfo) -> Self:
        self._file = (info.context or {}).get("file", self._file)
        return self


def path_as_meant(value: str) -> str:
    text = value.strip(" ").translate(_UNESCAPE)
    # "\\server\files" has lost a backslash at the start too.
    return f"/{text}" if re.match(r"\\[^\\].*[\b\t\n\f\r]", value) else text


def _local_path(value: Any, info: ValidationInfo) -> Any:
    if not isinstance(value, str):
        return value
    text = path_as_meant(value)
    if not text:
        raise ValueError("The path is empty. Name a file, or remove the line.")
    if re.match(r"[a-zA-Z][\w+.-]+://|/vsi", text) or "\x00" in text:
        raise ValueError(f"'{value}' is not a local file. Download the data and give its path.")
    return in_any_case((info.context or {}).get("folder", Path()) / text)


def parse_aep(value: Any) -> float:
    """An annual exceedance probability from 0.01, "1%", "1 in 100" or "1:100"."""
    text = re.sub(r"\s*aep$", "", str(value).strip().casefold())
    try:
        if ratio := re.fullmatch(r"1\s*(?:in|:|/)\s*(\d{1,3}(?:[, ]\d{3})+|[\d.e+]+)", text):
            if re.fullmatch(r"\d{1,3}\.\d{3}", ratio[1]):
                raise ValueError  # "1 in 2.000" is 2 or 2000.
            aep = 1 / float(re.sub("[, ]", "", ratio[1]))
        else:
            aep = float(text.rstrip("% ").replace(",", ".")) / (100 if text.endswith("%") else 1)
    except (ValueError, ZeroDivisionError):
        aep = 0
    if not 0 < aep < 1:
        raise PydanticCustomError(
            "aep", 'Write a probability between 0 and 1, such as 0.01, "1%" or "1 in 100"'
        )
    return aep


# A path relative to the TOML file, with either kind of slash.
LocalPath = Annotated[Path, BeforeValidator(_local_path)]
Aep = Annotated[float, BeforeValidator(parse_aep)]
Model = TypeVar("Model", bound=Section)


def load_toml(path: str | PathLike[str], model: type[Model]) -> Model:
    """Read and check a file. One InputError holds every problem. Validators find `file` in their context."""
    path = Path(path)
    return validate(read_toml(path), model, path)


def validate(table: dict[str, Any], model: type[Model], path: Path) -> Model:
    try:
        return model.model_validate(
            table, context={"folder": path.absolute().parent, "file": path.absolute()}
        )
    except ValidationError as error:
        # A list whose only item is wrong is also reported as empty.
        found = [
            one for one in error.errors() if not (one["type"] == "too_short" and one["input"])
        ] or error.errors()
        raise InputError(*dict.fromkeys(f"{path}: {_explain(one)}" for one in found)) from None


def read_toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(toml_text(path))


def toml_text(path: Path) -> str:
    """A file's text, mended where an editor or a Windows path has spoilt it as TOML."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the .toml file in it.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"{path} is over {MOST_BYTES // 10**6} MB, too large to be the .toml file meant."
            )
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and the folder.") from None
    if garbled := garbled_line(data):
        raise InputError(
            f"{path} is saved in an encoding that cannot be told. Save it as UTF-8. "
            f"A line reads: {garbled[:120]}"
        )
    text = _one_case(_FENCE.sub(lambda fence: "\n" * fence[0].count("\n"), decode(data)))
    if not text.strip():
        raise InputError(f"{path} is empty. Check that it was saved.")
    straight = _CURLY_PAIR.sub(r"'\1'", text.translate(_WORD_PROCESSOR))
    for attempt in (text, _as_meant(text), _as_meant(straight)):
        try:
            tomllib.loads(attempt)
            return attempt
        except (ValueError, RecursionError) as error:
            fault = str(error)
    line = re.search(r"line (\d+)", fault)
    shown = " The line reads: " + text.split("\n")[int(line[1]) - 1].strip()[:120] if line else ""
    raise InputError(
        f'{path} is not valid TOML: {fault}. Put text in "quotes", write numbers with a decimal point and no '
        f"thousands separator, and give each key once.{shown}"
    )


def _one_case(text: str) -> str:
    """[[Scenario]] and [scenario.failure] are one table, which TOML would make two."""
    words = {word for heading in _HEADING.findall(text) for word in re.findall(r"\w+", heading)}
    mixed = len({word.lower() for word in words}) < len(words)
    return _HEADING.sub(lambda heading: heading[0].lower(), text) if mixed else text


def _as_meant(text: str) -> str:
    """Mend what TOML refuses but no reader doubts: a Windows path's backslashes, and True or FALSE."""

    def mend(token: re.Match[str]) -> str:
        word = token[0]
        if word.lower() in ("true", "false"):
            return word.lower()
        if word[0] == '"' and "\\" in _ESCAPE.sub("", word[1:-1]):
            return '"' + word[1:-1].replace("\\", "\\\\").replace('"', '\\"') + '"'
        return word

    return _TOKEN.sub(mend, text)


def _explain(error: ErrorDetails) -> str:
    parts = list(error["loc"])
    kind, message = error["type"], error["msg"].removeprefix("Value error, ")
    if kind == "extra_forbidden":
        key, _, hint = str(parts.pop()).rpartition("\n")
        message = f"unknown key '{key}'. {hint}"
    elif kind == "missing":
        message = f"'{parts.pop()}' is required. Add it."
    elif kind in ("model_type", "dict_type"):
        message = "this must be a table: a heading in single brackets, with its keys below it."
    elif kind in ("tuple_type", "list_type") and isinstance(error["input"], dict):
        message = f"write the heading with double brackets: [[{parts[-1]}]]."
    elif kind in ("too_short", "too_long"):
        limit = error["ctx"]
        message = (
            f"give at least {limit['min_length']}."
            if kind == "too_short"
            else f"give at most {limit['max_length']}."
        )
    elif kind == "path_type":
        message = f"expected a file's path in quotes, not {error['input']!r}."
    elif kind not in ("value_error", "assertion_error"):
        message = f"{message.replace('Input should', 'the value should')}, not {error['input']!r:.80}."
    # Positions count from 1, and pydantic's names for the members of a union mean nothing to a user.
    words = [f" {p + 1}" if isinstance(p, int) else f".{p}" for p in parts if not re.search(r"[\[<]", str(p))]
    field = "".join(words).lstrip(".")
    return f"{field}: {message}" if field else message
