"""Physical limits: a column `max_NAME` of the links, with the `NAME` of the shipments."""

from railflow.model.remedy import Remedy
from railflow.notation import units
from railflow.notation.spelling import key
from railflow.notation.units import name_and_unit
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS, SHIPMENTS
from railflow.reading.tabular.blanks import fits
from railflow.reading.tabular.column_checks import amount
from railflow.reading.tabular.headers import find_column
from railflow.reading.tabular.table import Field, InputTable, read_as

SHARED_FIGURES = ("volume", "trains", "train_load")  # declared, and yet a link may limit them


def settle_capacity_or_limit(draft: Draft) -> None:
    """`max_trains` and `max_volume` may be a link's capacity, or the most for one shipment.

    Few railways limit the trains of one shipment, so without another capacity `max_trains` is it.
    For `max_volume` both are likely, and the user is asked.
    """
    links = draft.tables["links"]
    has_capacity = "capacity" in links.fields or draft.columns.declines(LINKS, "capacity")
    if draft.read_as < 3 or (has_capacity and draft.version is not None):
        return
    for title, cells in list(links.extras.items()):
        name, unit = name_and_unit(title)
        if name not in ("max_trains", "max_volume") or draft.columns.entry(LINKS, name):
            continue
        if not (
            draft.applies(LINKS, name) and cells.any() and fits(cells, LINKS["capacity"], unit)
        ):
            continue
        as_capacity = read_as("capacity", title)
        as_limit = read_as(name, title)
        if has_capacity:
            text = f"{title!r} is read as the most for one shipment, and not for all together"
            remedy = Remedy("Settle it with ", as_capacity, " or ", as_limit, ".")
            links.warn("capacity-or-limit", text, column=title, remedy=remedy)
        elif name == "max_trains":
            counted = "" if units.stated_flow(unit).counts else "trains"
            links.adopt(title, LINKS["capacity"], units.joined(counted, unit))
            remedy = Remedy("If it is the most for one shipment, use ", as_limit, ".")
            text = f"{title!r} is read as the capacity"
            links.warn("capacity-or-limit", text, column=title, remedy=remedy)
            has_capacity = True
        else:
            text = f"{title!r} may be the capacity, or the most for one shipment"
            remedy = Remedy("Say which with ", as_capacity, " or ", as_limit, ".")
            links.refuse("capacity-or-limit", text, column=title, remedy=remedy)


def adopt_limits(draft: Draft) -> None:
    """Pair each `max_NAME` of the links with the `NAME` of the shipments."""
    links = draft.tables["links"]
    names = [name_and_unit(title)[0] for title in links.extras]
    names += [entry.removeprefix("links.") for entry in draft.columns.chosen]
    for most in dict.fromkeys(name for name in names if name.startswith("max_")):
        if most == "max_speed" and draft.assumed_version > 2:
            continue  # It is the link's speed. Only the plans of earlier releases took it as a bar.
        limit = _title(draft, links, most)
        if limit and draft.applies(LINKS, most) and "shipments" not in draft.failed:
            _adopt_limit(draft, most, *limit)


def _adopt_limit(draft: Draft, most: str, title: str, unit: str) -> None:
    """Apply one limit if the shipments have its figure, and both columns hold figures."""
    links = draft.tables["links"]
    shipments = draft.tables.get("shipments")
    name = most.removeprefix("max_")
    figure = None if shipments is None or name in SHIPMENTS else _title(draft, shipments, name)
    if shipments is None or not (figure or _tells(draft, shipments, name)):
        links.note(
            "limit-unused",
            f"{title!r} limits nothing, since the shipments have no column {name}",
            column=title,
            remedy=Remedy("Add one, or name it with ", read_as(name), "."),
        )
        return
    sides = [(links, most, title, unit)]
    if figure:
        sides.append((shipments, name, *figure))
    for table, field, header, stated in sides:
        if draft.version is None and not fits(table.extras[header], _limit_column(field), stated):
            warn_of_misfit(table, header, most)
            return
    for table, field, header, stated in sides:
        table.adopt(header, _limit_column(field), stated)


def _tells(draft: Draft, shipments: InputTable, name: str) -> bool:
    """Do the shipments state or imply this one of their declared figures?"""
    known = {*shipments.fields, *draft.settings}.intersection(SHARED_FIGURES)
    return name in SHARED_FIGURES and name in shipments.kind and (name in known or len(known) > 1)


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


def warn_of_misfit(table: InputTable, title: str, name: str) -> None:
    value = next(text for text in table.extras[title] if text)
    table.warn(
        "column-not-applied",
        f"column {title!r} is not applied as {name}, since none of its values (such as "
        f"{value[:40]!r}) fits that. It is kept as your own.",
        column=title,
    )
