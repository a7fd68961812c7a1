"""The columns that later format_versions brought: limits, and what is applied or left alone."""

import re

import numpy as np

from railflow.model.settings import FORMAT_VERSION
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.reading.draft import Draft
from railflow.reading.schema import KINDS, LINKS, SHIPMENTS
from railflow.reading.tabular.blanks import fits, odd_values
from railflow.reading.tabular.column_checks import amount
from railflow.reading.tabular.headers import claims, find_column, split_unit
from railflow.reading.tabular.table import Field, InputTable

_SHARED_FIGURES = ("volume", "trains", "train_load")  # declared, and yet a link may limit them
_TRAILING_UNIT = re.compile(r"(.+)_(t|tons|tonnes|kg|lbs?|m|cm|mm|ft|feet|metres|meters)")


def name_and_unit(title: str) -> tuple[str, str]:
    """
    >>> name_and_unit("Max axle load (t)"), name_and_unit("TrainLength_m")
    (('max_axle_load', 't'), ('train_length', 'm'))
    """
    stem, unit = split_unit(title)
    words = re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", stem).lower())
    name = re.sub("^maximum_", "max_", "_".join(words))
    found = None if unit else _TRAILING_UNIT.fullmatch(name)
    return (found[1], found[2]) if found and found[1] != "max" else (name, unit)


def adopt_limits(draft: Draft) -> None:
    """Pair each `max_NAME` of the links with the `NAME` of the shipments."""
    links, shipments = draft.tables["links"], draft.tables.get("shipments")
    names = [name_and_unit(title)[0] for title in links.extras]
    names += [entry.removeprefix("links.") for entry in draft.columns.chosen]
    for most in dict.fromkeys(name for name in names if name.startswith("max_")):
        if most == "max_speed" and draft.assumed_version > 2:
            continue  # It is the link's speed. Only the plans of earlier releases took it as a bar.
        name, limit = most.removeprefix("max_"), _title(draft, links, most)
        if limit is None or not draft.applies(LINKS, most) or "shipments" in draft.failed:
            continue
        figure = None if shipments is None or name in SHIPMENTS else _title(draft, shipments, name)
        if shipments is None or not (figure or _tells(draft, shipments, name)):
            draft.findings.note(
                f"{links.place}: {limit[0]!r} limits nothing, since the shipments have no column "
                f"{name}. Add one, or name it with --column {name}=HEADER."
            )
            continue
        sides = [(links, most, *limit), *([(shipments, name, *figure)] if figure else [])]
        misfits = [
            (table, title)
            for table, field, title, unit in sides
            if not fits(table.extras[title], _limit_column(field), unit)
        ]
        if misfits and draft.version is None:
            _warn_of_misfit(*misfits[0], most)
            continue
        for table, field, title, unit in sides:
            table.adopt(title, _limit_column(field), unit)


def _tells(draft: Draft, shipments: InputTable, name: str) -> bool:
    """Do the shipments state or imply this one of their declared figures?"""
    known = {*shipments.fields, *draft.settings}.intersection(_SHARED_FIGURES)
    return name in _SHARED_FIGURES and name in shipments.kind and (name in known or len(known) > 1)


def _limit_column(name: str) -> Field:
    return Field(name, measure="size", check=amount, version=2)


def _title(draft: Draft, table: InputTable, name: str) -> tuple[str, str] | None:
    """The header and unit of the unused column that has this name, or that the user gave it."""
    titles = list(table.extras)
    if entry := draft.columns.entry(table.kind, name):
        found = find_column(draft.columns.chosen[entry], titles, "")
        draft.columns.used |= {entry} if found else set()
        return (titles[found[0][0]], found[0][1]) if found else None
    alike = [title for title in titles if key(name_and_unit(title)[0]) == key(name)]
    best = min(alike, key=lambda title: title != name, default=None)
    return None if best is None else (best, name_and_unit(best)[1])


def limit_names(links: InputTable) -> list[str]:
    return [name.removeprefix("max_") for name in links.fields if name.startswith("max_")]


def size_in_metres_or_tons(unit: str) -> tuple[float, str]:
    """A unit that is neither a length nor a weight stays as it is."""
    if km := units.kilometres(unit):
        return 1000 * km, "m"
    return (weight, "t") if (weight := units.tons(unit)) else (1, key(unit))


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
            draft.findings.note(
                f"{table.place}: applied {', '.join(filled)}. To keep a column as your own, use "
                f"--column NAME=; format_version = {FORMAT_VERSION} in network.toml ends this "
                "notice."
            )
    return frozenset(applied)


def unapplied_columns(draft: Draft) -> frozenset[str]:
    """The optional columns that the input has as its own. Warns unless that was asked for."""
    unapplied = {"turns"} & draft.own_columns  # a whole table of that name
    for table, name, title in _left_alone(draft):
        unapplied.add(entry := f"{table.kind}.{name}")
        asked = draft.columns.entry(table.kind, name) or entry in draft.own_columns
        if asked or not np.any(table.extras[title]):
            continue
        since = _since(table, name)
        if since > draft.read_as:
            draft.findings.warn(
                f"{table.place}: column {title!r} is kept as your own and not applied as {name}, "
                f"since network.toml has format_version = {draft.read_as}. To apply it, change "
                f"that to {since}."
            )
        elif name == "speed" and (odd := odd_values(table.extras[title], LINKS[name], "")):
            draft.findings.warn(
                f"{table.place}: column {title!r} is not applied as the speed, since "
                f"{odd[0][:40]!r} is no figure above 0. It is kept as your own. To apply it, type "
                "km/h, and leave blank what is not known."
            )
        elif not name.startswith("max_"):
            _warn_of_misfit(table, title, name)
    return frozenset(unapplied)


def _since(table: InputTable, name: str) -> int:
    """The format_version that brought a column. Limits, which no schema declares, came with 2."""
    declared = next(kind for kind in KINDS if kind.name == table.kind.name)
    return declared[name].version if name in declared else 2


def _left_alone(draft: Draft) -> list[tuple[InputTable, str, str]]:
    found = []
    figures = {key(name_and_unit(title)[0]) for title in draft.tables["shipments"].extras}
    for kind in (kind for kind in KINDS if kind.name in draft.tables):
        table = draft.tables[kind.name]
        for title in table.extras:
            names = [n for n in claims(kind, title) if kind[n].version > 1]
            most = name_and_unit(title)[0]
            if kind is LINKS and most.startswith("max_") and most != "max_speed":
                paired = key(most[4:]) in figures or most[4:] in _SHARED_FIGURES
                names += [most] if paired or not draft.applies(kind, most) else []
            found += [(table, n, title) for n in names if n not in table.fields]
    return found


def _warn_of_misfit(table: InputTable, title: str, name: str) -> None:
    value = next(text for text in table.extras[title] if text)
    table.findings.warn(
        f"{table.place}: column {title!r} is not applied as {name}, since none of its values (such "
        f"as {value[:40]!r}) fits that. It is kept as your own."
    )
