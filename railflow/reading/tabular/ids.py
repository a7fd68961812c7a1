"""Ids: each used once, and made up where they are missing."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from railflow.reading.tabular.table import InputTable


def report_repeated_ids(table: InputTable) -> None:
    ids = table.text("id")

    def fault(index: int) -> str:
        first = table.rows[np.argmax(ids == ids[index])]
        return f"is also in row {first}. Give each row its own id, or remove the repeat."

    repeated = pd.Series(ids, dtype=object).duplicated().to_numpy() & (ids != "")
    table.fault(repeated, "id", fault, code="repeated-id")


def unique_ids(table: InputTable, defaults: Iterable[str]) -> list[str]:
    """The table's ids, with a default for each blank one.

    Rows that share the default 2-5 become 2-5#1 and 2-5#2, so that 2-5 picks none of them.
    """
    report_repeated_ids(table)
    ids = table.text("id").tolist()
    if all(ids):
        return ids
    wanted = [default for stated, default in zip(ids, defaults, strict=True) if not stated]
    made_up = iter(numbered_apart(wanted, taken=ids))
    return [stated or next(made_up) for stated in ids]


def numbered_apart(names: Sequence[str], taken: Iterable[str] = ()) -> list[str]:
    """Number each name that repeats or is `taken`.

    >>> numbered_apart(["A", "B", "A", "C"], taken=["A#1", "C"])
    ['A#2', 'B', 'A#3', 'C#1']
    """
    uses = Counter([*names, *taken])
    copies = Counter[str]()
    result = []
    for name in names:
        numbered = name
        while uses[name] > 1 and numbered in uses:
            copies[name] += 1
            numbered = f"{name}#{copies[name]}"
        result.append(numbered)
    return result
