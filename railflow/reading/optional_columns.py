"""Which of the columns that later format_versions brought are applied, and which are left alone."""

import numpy as np

from railflow.model.remedy import Remedy
from railflow.notation.spelling import key
from railflow.notation.units import name_and_unit
from railflow.reading.draft import Draft
from railflow.reading.limits import SHARED_FIGURES, limit_names, warn_of_misfit
from railflow.reading.schema import KINDS, LINKS
from railflow.reading.tabular.blanks import odd_values
from railflow.reading.tabular.headers import claims
from railflow.reading.tabular.table import InputTable, read_as


def applied_columns(draft: Draft) -> frozenset[str]:
    """Their names, such as "links.toll". Where no version asked for them, with a notice."""
    applied = {f"shipments.{name}" for name in limit_names(draft.tables["links"])}
    for table in draft.tables.values():
        names = [name for name in table.fields if table.kind[name].version > 1]
        applied |= {f"{table.kind}.{name}" for name in names}
        filled = [
            repr(table.headers[n]) for n in names if n in table.headers and table.text(n).any()
        ]
        if filled and draft.version is None:
            table.note(
                "columns-applied",
                f"applied {', '.join(filled)}",
                remedy=Remedy("To keep a column as your own, use ", read_as("NAME", ""), "."),
            )
    return frozenset(applied)


def unapplied_columns(draft: Draft) -> frozenset[str]:
    """The optional columns that the input has as its own. Warns unless that was asked for."""
    unapplied = {"turns"} & draft.own_columns  # a whole table of that name
    for table, name, title in _left_alone(draft):
        entry = f"{table.kind}.{name}"
        unapplied.add(entry)
        asked = draft.columns.entry(table.kind, name) or entry in draft.own_columns
        if asked or not np.any(table.extras[title]):
            continue
        since = _since(table, name)
        if since > draft.read_as:
            table.warn(
                "later-version",
                f"column {title!r} is kept as your own and not applied as {name}, "
                f"since network.toml has format_version = {draft.read_as}. To apply it, change "
                f"that to {since}.",
            )
        elif name == "speed" and (odd := odd_values(table.extras[title], LINKS[name], "")):
            table.warn(
                "column-not-applied",
                f"column {title!r} is not applied as the speed, since "
                f"{odd[0][:40]!r} is no figure above 0. It is kept as your own. To apply it, type "
                "km/h, and leave blank what is not known.",
            )
        elif not name.startswith("max_"):
            warn_of_misfit(table, title, name)
    return frozenset(unapplied)


def _since(table: InputTable, name: str) -> int:
    """The format_version that brought a column. Limits, which no schema declares, came with 2."""
    declared = next(kind for kind in KINDS if kind.name == table.kind.name)
    return declared[name].version if name in declared else 2


def _left_alone(draft: Draft) -> list[tuple[InputTable, str, str]]:
    """The table, field and header of each optional column that stays the user's own."""
    found = []
    figures = {key(name_and_unit(title)[0]) for title in draft.tables["shipments"].extras}
    for kind in (kind for kind in KINDS if kind.name in draft.tables):
        table = draft.tables[kind.name]
        for title in table.extras:
            names = [n for n in claims(kind, title) if kind[n].version > 1]
            most = name_and_unit(title)[0]
            if kind is LINKS and most.startswith("max_") and most != "max_speed":
                paired = key(most[4:]) in figures or most[4:] in SHARED_FIGURES
                names += [most] if paired or not draft.applies(kind, most) else []
            found += [(table, n, title) for n in names if n not in table.fields]
    return found
