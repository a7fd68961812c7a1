"""A sheet of cells: what every file format is turned into, before anything is interpreted."""

import datetime
import json
import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from railflow.formats import guards
from railflow.model.routes import Array
from railflow.notation.spelling import BECAME_DATE as BECAME_DATE
from railflow.notation.spelling import Date as Date
from railflow.notation.spelling import fold as fold
from railflow.notation.spelling import key as key
from railflow.notation.spelling import looks_like_date as looks_like_date

SPACE = " \t\r\n\v\f\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


class Number(str):
    """A cell that was stored as a number, so that its decimal mark is not in doubt."""


class Failed(str):
    """A formula that has no result, or an error such as #REF!."""


class Merged(NamedTuple):
    """A cell that was merged down over these rows of a sheet's `cells`, and now fills them."""

    rows: slice
    column: int


@dataclass(frozen=True, eq=False)
class Sheet:
    """The cells of a file, or of one of its sheets or layers."""

    place: str  # the file, and the sheet in it, as messages name them
    cells: Array  # trimmed text in two dimensions, without empty rows
    rows: Array  # the number of each row, as a spreadsheet shows it
    widths: Array  # how many cells each row had before it was padded
    delimiter: str = ""  # of a text file, since it hints at the decimal mark
    title: str = ""  # in a file of several sheets
    hidden: bool = False
    kind: str = ""  # the table that it holds, where the format says so
    dialect: str = ""  # the conventions that it follows, such as "tntp"
    facts: Mapping[str, Any] = field(default_factory=dict)  # what the file says beside its cells
    merged: Sequence[Merged] = ()

    @classmethod
    def from_rows(cls, place: str, rows: Iterable[tuple[Any, Sequence[str]]], **about: Any) -> Self:
        """Take pairs of a row's number and its cells, and the optional fields by name."""
        labels = []
        sizes = []
        widest = 0
        # One flat list, because the garbage collector would visit a list for each row many times.
        flat: list[str] = []
        for label, row in rows:
            if any(row):
                labels.append(label)
                sizes.append(len(row))
                flat += row
                if len(row) > widest:
                    widest = len(row)
                if len(sizes) > guards.ROWS or len(sizes) * widest > guards.CELLS:
                    guards.check_size(place, len(sizes), guards.ROWS, "rows")
                    guards.check_size(place, len(sizes) * widest, guards.CELLS, "cells")
        widths = np.array(sizes, int)
        cells = np.full((len(widths), widest), "", dtype=object)
        cells[np.arange(widest) < widths[:, None]] = objects(flat)
        return cls(place, cells, objects(labels), widths, **about)

    @classmethod
    def from_frame(cls, place: str, frame: pd.DataFrame) -> Self:
        """Rows keep the labels of the frame's index; a named index is a column too."""
        named = [name for name in frame.index.names if name and name not in frame.columns]
        labels = frame.index
        frame = frame.reset_index(named) if named else frame
        columns = [map(cell, stored_values(column)) for _, column in frame.items()]
        body = zip(labels, zip(*columns, strict=True), strict=False)
        return cls.from_rows(place, [("header", [cell(name) for name in frame.columns]), *body])


def objects(values: Iterable[Any]) -> Array:
    return np.fromiter(values, dtype=object)


def stored_values(column: "pd.Series | Array") -> list[Any]:
    """A column as Python's values. 22.4 in single precision stays 22.4, not 22.39999962."""
    if str(column.dtype).lower() in ("float32", "float16"):
        return [float(str(each)) for each in np.asarray(column)]
    return column.tolist()


def cell(value: Any) -> str:
    """The text of a stored value.

    >>> cell(12.0), cell(0.1), cell(None), cell(["a", 7])
    ('12', '0.1', '', 'a>7')
    """
    if isinstance(value, str):
        return value.strip(SPACE)
    if type(value) is float:  # the usual number, for speed
        return Number(repr(value).removesuffix(".0")) if value == value else ""
    if isinstance(value, list | np.ndarray):
        return route_text([station_id(each) for each in value])
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if value is None or pd.isna(value) is True:
        return ""
    if isinstance(value, numbers.Integral):
        return Number(value)
    if isinstance(value, numbers.Real):
        return Number(str(value).removesuffix(".0"))
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Date(str(value).removesuffix(" 00:00:00"))
    return str(value).strip(SPACE)


def station_id(node: Any) -> str:
    """A graph's node as text. JSON turns a tuple into a list, which is still the same node."""
    return str(cell(tuple(node) if isinstance(node, list) else node))


def route_text(ids: Sequence[str]) -> str:
    """Ids joined by `>` or, where that would not read back, as a JSON list.

    >>> route_text(["1", "2"]), route_text(["a>b", "c"])
    ('1>2', '["a>b", "c"]')
    """
    text = ">".join(ids)
    if ids and (text.count(">") >= len(ids) or text.startswith("[")):
        return json.dumps(list(ids), ensure_ascii=False)
    return text


def quoted(text: str) -> str:
    return repr(str(text) if len(text) <= 60 else f"{text[:57]}...")


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
