"""Printing: results to stdout, everything else to stderr, and users' text only ever as text."""

import unicodedata
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.json_text import json_pieces
from railflow.wording import figure, inert

if TYPE_CHECKING:
    import pandas as pd


def example(*commands: str) -> str:
    """The epilog of a `--help` page."""
    title = "Example:" if len(commands) == 1 else "Examples:"
    return "\n".join(["\b", title, *(f"  {command}" for command in commands)])


def say(text: str = "") -> None:
    click.echo(inert(text))


def note(text: object) -> None:
    click.echo(inert(str(text)), err=True)


def print_json(data: Any) -> None:
    for piece in json_pieces(data):
        click.echo(piece, nl=False, color=True)  # JSON has no escape codes to strip
    click.echo()


def print_table(frame: "pd.DataFrame", *, most: int | None = None, more: str = "") -> None:
    """Print the first `most` rows, figures to the right; `more` says where the rest are."""
    shown = frame if most is None else frame.head(most)
    numeric = [column.dtype.kind in "iuf" for _, column in shown.items()]
    columns = [
        [str(name), *(figure(v, signed="change" in str(name)) if right else str(v) for v in cells)]
        for (name, cells), right in zip(shown.items(), numeric, strict=True)
    ]
    for line in aligned(columns, numeric):
        say(line.rstrip())
    say_rest(len(frame) - len(shown), more)


def say_rest(rows: int, where: str) -> None:
    if rows > 0:
        say(f"  ... and {rows:,} more{f' ({where})' if where else ''}")


def aligned(columns: list[list[str]], right: list[bool]) -> list[str]:
    """The rows as indented lines of one width."""
    padded = []
    for cells, to_right in zip(columns, right, strict=True):
        cells = [one_line(cell) for cell in cells]
        width = max(map(text_width, cells))
        gaps = [" " * (width - text_width(cell)) for cell in cells]
        pairs = zip(gaps, cells, strict=True)
        padded.append([gap + cell if to_right else cell + gap for gap, cell in pairs])
    return ["  " + "  ".join(row) for row in zip(*padded, strict=True)]


def one_line(text: str) -> str:
    return inert(text).replace("\n", "\\n")


def text_width(text: str) -> int:
    """The places that a text takes on the screen."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(bool(unicodedata.combining(letter)) for letter in text)
