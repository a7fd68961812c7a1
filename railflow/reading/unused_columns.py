"""What became of each column, and warnings for unused ones that look as if they matter."""

import re

import numpy as np

from railflow.model.notice import ColumnUse
from railflow.model.remedy import Remedy
from railflow.model.settings import Settings
from railflow.notation.spelling import key
from railflow.notation.units import RATES, name_and_unit, readable, stated_flow
from railflow.reading.draft import Draft
from railflow.reading.tabular.figures import holds_figures
from railflow.reading.tabular.headers import claims
from railflow.reading.tabular.sheet_to_table import warn_of_lookalikes
from railflow.reading.tabular.table import Field, InputTable, read_as

_SECOND = {
    "capacity": re.compile(r"(?<![a-z])cap(?![a-z])|kapazit|能力", re.IGNORECASE),
    "volume": re.compile(
        r"(?<![a-z])(ton(ne)?s|tonnage|demand)(?![a-z]|[ _-]?(km|mi))|运量", re.IGNORECASE
    ),
}
_LIMIT = re.compile(
    r"axle|achslast|radsatzlast|轴重|trainlength|zuglange|looplength|sidinglength|到发线|牵引定数"
    r"|trailingload|grenzlast|loadinggauge|clearance|lichtraum|限界|(weight|load|length|height)limit"
    r"|^max(imum)?(height|weight|length)"
)


def warn_of_unused_columns(draft: Draft) -> None:
    for table in draft.tables.values():
        warn_of_lookalikes(table, draft.columns)
    links = draft.tables["links"]
    shipments = draft.tables["shipments"]
    _warn_of_second(links, "capacity", draft)
    _warn_of_second(shipments, "volume", draft)
    if not any(np.isfinite(links.figure(name)).any() for name in ("capacity", "capacity_back")):
        links.note("no-capacities", "no link has a capacity, so none can fill up")
    _warn_of_unapplied_limits(links, shipments, draft)


def _warn_of_second(table: InputTable, name: str, draft: Draft) -> None:
    """Beside the column that was read, another that could as well be the capacity or the volume."""
    if name not in table.headers or draft.columns.entry(table.kind, name):
        return
    for title, cells in table.extras.items():
        alike = name in key(title) or bool(_SECOND[name].search(title))
        alike = alike or (name == "capacity" and name in claims(table.kind, title))
        if alike and title not in table.roles and holds_figures(cells, Field(name), ""):
            # In a folder that states its version, as railflow's own do, the choice has been made.
            tell = table.warn if draft.version is None else table.note
            tell(
                "rival-columns",
                f"column {title!r} is not used; the {name} is {table.headers[name]!r}",
                column=title,
                remedy=Remedy("To choose, use ", read_as(name), "."),
            )


def _warn_of_unapplied_limits(links: InputTable, shipments: InputTable, draft: Draft) -> None:
    """A limit without its `max_`, and a shipment's figure that no limit meets."""
    figures = {key(name_and_unit(title)[0]) for title in shipments.extras}
    for title, cells in links.extras.items():
        name = name_and_unit(title)[0]
        bare = re.sub("^max_|_(max|maximum|limit)$", "", name)
        chosen = draft.columns.entry(links.kind, f"max_{bare}")
        if name.startswith("max_") or chosen or f"max_{bare}" in links.fields:
            continue
        alike = _LIMIT.search(key(title)) or (bare != name and key(bare) in figures)
        if alike and holds_figures(cells, Field(name), ""):
            links.warn(
                "limit-unused",
                f"column {title!r} looks like a limit, and is not applied",
                column=title,
                remedy=Remedy(
                    f"To apply it, give the shipments a column {bare}, and name it "
                    f"max_{bare} or use ",
                    read_as(f"max_{bare}", title),
                    ".",
                ),
            )
    limits = {key(name_and_unit(title)[0]) for title in links.extras}
    limits |= set(map(key, draft.new_limits))
    for title, cells in shipments.extras.items():
        name = name_and_unit(title)[0]
        told = limits & {key(name), key(f"max{name}")} or draft.columns.entry(shipments.kind, name)
        if _LIMIT.search(key(title)) and not told and holds_figures(cells, Field(name), ""):
            shipments.warn(
                "limit-unused",
                f"column {title!r} meets no limit, since the links have no column max_{name}",
                column=title,
                remedy=Remedy("Add one, or name it with ", read_as(f"max_{name}"), "."),
            )


def columns_read(draft: Draft, settings: Settings) -> tuple[ColumnUse, ...]:
    uses = []
    for kind, table in draft.tables.items():
        order = [*table.kind, *table.headers]
        for name, header in sorted(table.headers.items(), key=lambda each: order.index(each[0])):
            unit = table.units.get(name) or _usual_unit(table, name, settings)
            if name == "trains" and not stated_flow(unit).counts:
                unit = f"trains {readable(unit)}"
            uses.append(ColumnUse(kind, str(header), name, readable(str(unit))))
        uses += [ColumnUse(kind, t, _role(table, t), own=True) for t in table.extras]
    return tuple(uses)


def _role(table: InputTable, title: str) -> str:
    drawn = (table.kind.name, title) == ("links", "geometry")
    return table.roles.get(title, "geometry" if drawn else "")


def _usual_unit(table: InputTable, name: str, settings: Settings) -> str:
    one = "train" if settings.volume_unit == "trains" else "t"
    if table.kind[name].measure == "flow":
        own_units = {"volume": settings.volume_unit, "trains": "trains"}
        counts = own_units.get(name, settings.capacity_unit)
        return "/".join(filter(None, [counts.replace("tons", "t"), settings.period]))
    per = {"unit_cost": f"{one}-km", "time_cost": f"{one}-hour", "toll": one, "unserved_cost": one}
    if name in per:
        return f"{settings.currency or 'cost'}/{per[name]}"
    if table.kind[name].measure in RATES:
        return RATES[table.kind[name].measure][0]
    usual = {"length": "km", "train_load": "t", "lot": one, "lon": "degrees", "lat": "degrees"}
    return usual.get(name, "")
