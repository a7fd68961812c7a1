"""Checks and conversions that columns share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation.spelling import fold
from railflow.reading.tabular.table import Field, InputTable, read_as

_YES = "true yes y t 1 x ✓ locked 是 ja wahr oui vrai si sí sim verdadero"
_NO = "false no n f 0 - unlocked 否 nein falsch non não faux falso"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def amount(table: InputTable, column: Field) -> Array:
    """Figures that cannot be negative."""
    name = column.name
    values = table.figure(name)
    if name.startswith(("capacity", "max_")):  # many exports write -1 for no limit
        advice = "Leave it blank for unlimited, or type the real figure."
    else:
        advice = "Type a figure of 0 or more."
    table.fault(values < 0, name, f"is negative. {advice}", code="negative")
    table.fault(np.isfinite(values) & (values > 1e15), name, "is too large. Check its unit.")
    if column.required and not column.unless and name in table.fields:
        table.fault(table.text(name) == "", name, "is blank. Type a figure, or remove the row.")
    default = np.nan if column.default == "" else column.default
    return np.where(values >= 0, values + 0.0, default)  # without a negative zero


def positive(table: InputTable, column: Field) -> Array:
    zero = table.figure(column.name) == 0
    table.fault(zero, column.name, "is zero. Type a figure above 0, or leave it blank.")
    return np.where(zero, np.nan, amount(table, column))


def choice(meanings: Mapping[str, Any], advice: str) -> Callable[[InputTable, Field], Array]:
    """A check for a column of a few words, which are folded in `meanings`."""

    def check(table: InputTable, column: Field) -> Array:
        codes, texts = pd.factorize(table.text(column.name))
        unknown = np.array([bool(text) and fold(text) not in meanings for text in texts], bool)
        unread = Remedy("To leave the column unread, use ", read_as(column.name, ""), ".")
        what = f"is not understood. {advice}"
        table.fault(unknown[codes], column.name, what, code="unknown-word", remedy=unread)
        values = [meanings.get(fold(text), column.default) for text in texts]
        return np.array(values, bool if isinstance(column.default, bool) else object)[codes]

    return check


flag = choice(_ANSWERS, "Type true or false.")
flag_or_blank = choice(
    {word: str(answer).lower() for word, answer in _ANSWERS.items()} | {"-": ""},
    "Type true or false, or leave it blank.",
)


def answer(text: str) -> bool | None:
    """True for a word for yes, False for one for no, and None for any other."""
    return _ANSWERS.get(fold(text))


def is_answer(text: str) -> bool:
    """Is this a word for yes or no?"""
    return fold(text) in _ANSWERS


def frame(table: InputTable, worked_out: Mapping[str, Any]) -> pd.DataFrame:
    """The declared columns, checked unless worked out already, and then the user's as text."""

    def series(values: Any) -> pd.Series:
        if isinstance(values, np.ndarray) and values.dtype != object:
            return pd.Series(values)
        return pd.Series(list(map(str, values)), dtype=str)

    names = [name for name, column in table.kind.items() if column.stored]
    names = [n for n in names if n in table.fields or table.kind[n].version == 1]
    columns = {n: worked_out[n] if n in worked_out else table.values(n) for n in names}
    columns |= {
        name: _apart(cells) for name, cells in ({"id": columns["id"]} | table.extras).items()
    }
    return pd.DataFrame({name: series(each) for name, each in columns.items()})


def _apart(cells: Iterable[str]) -> Array:
    """Copies, since each cell that is kept would hold on to the memory of those read beside it."""
    codes, texts = pd.factorize(objects(cells))
    return objects(f"{text} "[:-1] for text in texts)[codes]
