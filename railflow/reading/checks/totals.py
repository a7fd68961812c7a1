"""Shipments that are the total of others, as in statistics with a row `TOTAL` for each pair."""

import re

import numpy as np
import pandas as pd

from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.reading.draft import Draft
from railflow.reading.tabular.row_choice import Condition, keeping
from railflow.reading.tabular.skipped_rows import TOTAL, is_sum
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, figure

_ALL = re.compile(r"(?i)_T|TOT|all( \w+)?|total \w+( \w+)?|alle|todos|tous|全部")
_MOST_LABELS = 500  # a column with more holds ids


def drop_total_shipments(draft: Draft) -> None:
    """Skip the totals that their parts add up to. If they do not, ask which rows hold.

    A total without parts stays. So does one that is less than its parts, which is only a name.
    """
    for title in list(draft.tables["shipments"].extras):
        shipments = draft.tables["shipments"]
        cells = shipments.extras[title]
        if len(set(cells[:2000].tolist())) > _MOST_LABELS or draft.rows.names(
            shipments.kind, title
        ):
            continue
        labels = [t for t in set(cells.tolist()) if TOTAL.fullmatch(t) or _ALL.fullmatch(t)]
        if len(labels) == 1:
            draft.tables["shipments"] = _without_totals(shipments, title, labels[0], draft)


def _without_totals(shipments: InputTable, title: str, label: str, draft: Draft) -> InputTable:
    """Compare the rows that have this label with the others between the same stations."""
    is_total = shipments.extras[title] == label
    amounts = np.nan_to_num(
        shipments.figure("volume" if "volume" in shipments.fields else "trains")
    )
    pair = _pairs(shipments)
    stated = np.bincount(pair, amounts * is_total)
    added = np.bincount(pair, amounts * ~is_total)
    parts = np.bincount(pair, ~is_total).astype(int)
    has_both = (stated > 0) & (added > 0)
    agrees = np.array([is_sum(*each) for each in zip(stated, added, parts, strict=True)], bool)
    if not has_both.any() or (has_both & ~agrees & (stated < added)).sum() > has_both.sum() / 2:
        return shipments
    repeats = is_total & has_both[pair]
    without = Option("where", str(Condition("shipments", title, (label,), negated=True)))
    differs = is_total & (has_both & ~agrees)[pair]
    if not differs.any() and draft.version is None:
        shipments.warn(
            "totals-skipped",
            f"skipped {count(int(repeats.sum()), 'row')} with {label!r} in {title!r}, since the "
            "other rows between the same stations add up to it",
            rows=repeats,
            column=title,
            remedy=Remedy("To say so yourself, use ", without, "."),
        )
        return shipments.take(~repeats)
    rows = differs if differs.any() else repeats
    first = pair[rows][0]
    # A saved network holds what its user meant, and a word such as "all" need not be a total.
    is_sure = draft.version is None and TOTAL.fullmatch(label)
    tell = shipments.refuse if is_sure else shipments.warn
    tell(
        "wrong-total",
        f"{label!r} in {title!r} may repeat the other rows between the same stations: it has "
        f"{figure(stated[first])}, and they add up to {figure(added[first])}",
        rows=rows,
        column=title,
        remedy=Remedy(
            "Keep the parts with ",
            without,
            ", or the totals with ",
            keeping(shipments, (title, [label])),
            ". If it is a name, spell it another way.",
        ),
    )
    return shipments


def _pairs(shipments: InputTable) -> Array:
    """For each row, the number of its pair of stations."""
    names = (*shipments.kind.ends, shipments.kind.both_ends)
    ends = pd.DataFrame({name: shipments.text(name) for name in names})
    return ends.groupby(list(names), sort=False).ngroup().to_numpy()
