"""Text files in whatever encoding they were saved, and TOML."""

import codecs
import json
import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from railflow.errors import Findings, InputError
from railflow.formats import code_pages
from railflow.formats.archives import read_bytes
from railflow.model.remedy import Option, Remedy

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass(frozen=True)
class InputFile:
    """What a format's `read` is given."""

    path: Path
    data: bytes
    findings: Findings
    encoding: str | None
    is_header: Callable[[str], bool]  # is this the header of a column that is looked for?
    layers: tuple[str, ...] = ()  # those that the user asked for

    def utf8(self) -> bytes:
        """The text in UTF-8, which is the file's own data wherever that will do."""
        if self.data.isascii() and b"\0" not in self.data and not self.data.endswith(b"\x1a"):
            return self.data
        data = self.text().encode(errors="replace")
        return self.data if data == self.data else data

    def text(self) -> str:
        """The text, with a notice where its encoding had to be guessed."""
        text, guess = decode(self.data, self.path, self.encoding, has_option=True)
        if guess:
            self.findings.note(
                f"{self.path} is not UTF-8 and was read as {guess}, which gives "
                f"{code_pages.example(text)!r}",
                code="encoding-guessed",
                remedy=Remedy("If that is wrong, use ", Option("encoding"), "."),
            )
        return text

    def json(self) -> Any:
        text = self.text()
        try:
            return json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{self.path} is not valid JSON ({error}). Export it again.") from None


def read_text(path: str | PathLike[str]) -> str:
    """Read a text file in UTF-8, UTF-16, UTF-32, GB18030 or Windows-1252."""
    return decode(read_bytes(Path(path)), path, has_option=False)[0]


def decode(
    data: bytes, place: object, encoding: str | None = None, *, has_option: bool
) -> tuple[str, str]:
    """Return the text and, where the encoding had to be guessed, its name.

    What a file proves about itself goes before `encoding`, so that one setting serves a folder
    in which only some files are in a legacy encoding. `has_option` says whether the user can
    name the encoding of this file.
    """
    proven = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    text = code_pages.decoded(data, proven or "utf-8")
    guess = ""
    if text is None and not proven:
        guess = "" if encoding else code_pages.guess(data)
        if encoding or guess:
            text = code_pages.decoded(data, encoding or guess)
    if text is not None:
        text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if b"\0" in data and (text is None or "\0" in text):
        raise InputError(f"{place} is not a text file, or is damaged. Export it again.")
    if text is None:
        raise _undecodable(data, place, proven or encoding, has_option and not proven)
    return text, guess


def _undecodable(data: bytes, place: object, tried: str | None, has_option: bool) -> InputError:
    fault = f"is not valid {tried}" if tried else "is in an encoding that railflow cannot tell"
    text = f"{place}{_first_bad_line(data, tried or 'utf-8')} {fault}."
    candidates = code_pages.candidates(data)
    if candidates:
        readings = [f"{each.example!r} in {each.encoding}" for each in candidates]
        text += f" It gives {', '.join(readings)}."
    remedy = Remedy("Save it as UTF-8.")
    if has_option:
        option = Option("encoding", candidates[0].encoding if candidates else "NAME")
        remedy = Remedy("Save it as UTF-8, or name its encoding, as in ", option, ".")
    return InputError(text, code="unknown-encoding", remedy=remedy)


def _first_bad_line(data: bytes, encoding: str) -> str:
    try:
        data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        return f", line {line},"
    return ""


def _unmarked_utf16(data: bytes) -> str:
    """UTF-16 without a mark shows in the zero byte beside each digit and delimiter."""
    sample = data[: code_pages.SAMPLE]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    if more <= max(4 * fewer, len(sample) / 10):
        return ""
    return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"


def read_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """Read a TOML file. A syntax error is an InputError that quotes the line."""
    text = re.sub("\r+\n?", "\n", read_text(path))
    # Text copied from a web page has no-break spaces, which TOML allows only in strings.
    text = re.sub(r"(?m)^[^\n\"']*", lambda start: re.sub("[\xa0\u3000]", " ", start[0]), text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: its brackets are nested too deeply. Remove some.") from None
    except ValueError as error:
        reason, _, where = str(error).partition(" (at ")
        lines = text.rstrip("\n").split("\n")
        found = re.match(r"line (\d+)", where)
        number = min(int(found[1]), len(lines)) if found else len(lines)
        line = lines[number - 1].strip()
        raise InputError(
            f"{path}, line {number}: {line[:80]!r} is not valid TOML "
            f"({reason[:1].lower()}{reason[1:]}). {_toml_remedy(line, reason)}"
        ) from None


def _toml_remedy(line: str, reason: str) -> str:
    if re.search("[“”„‘’＂]", line):
        return 'Use straight quotes: "text".'
    if re.search("[\xa0\u3000\u200b\ufeff]", line):
        return "It holds an invisible or no-break space. Type the line again."
    if "overwrite" in reason or "twice" in reason:
        return "Give each key once; a table that repeats is written [[name]]."
    if re.search(r"=\s*[-+]?\d+([,. '’]\d+)+\s*(#|$)", line):
        return "Write numbers as 200000 or 0.5, without separators."
    if "\\" in line:
        return "Put text with a backslash in single quotes."
    return 'Write key = 123 for a number, key = "text" for text and key = true for yes.'
