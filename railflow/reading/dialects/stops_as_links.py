"""A line table as links and stations. Lines meet at the stations that they share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.formats.sheet import Number, Sheet, objects, quoted
from railflow.model.routes import Array
from railflow.notation.numbers import readings
from railflow.notation.spelling import key
from railflow.reading.draft import Draft
from railflow.reading.line_tables.layout import layout
from railflow.reading.line_tables.sections import Section, sections
from railflow.reading.line_tables.stops import Stops, read_stops
from railflow.reading.schema import LINKS, STATIONS
from railflow.reading.tabular.headers import read_header
from railflow.reading.tabular.sheet_to_table import MADE
from railflow.reading.tabular.table import InputTable, TableKind
from railflow.wording import count, some

_MADE_HERE = {"id", "from", "to", "length", "from_name", "to_name", "from_to", "name"}
_LAT_LON = ("geopos", "geoposition", "geopoint", "geopoint2d", "latlon")  # as "47.46, 7.60"


def fits(sheet: Sheet, draft: Draft) -> bool:
    return "links" not in draft.tables and layout(sheet, draft) is not None


def read(sheet: Sheet, draft: Draft) -> None:
    """Make a link of each two stops that follow each other, and a station of each stop."""
    found = layout(sheet, draft)
    assert found
    if (stops := read_stops(sheet, found, draft)) is None:
        raise InputError.of(draft.findings.problems.pop())
    table = stops.table
    of_stations = _station_columns(stops, draft)
    of_links = {t: cells for t, cells in table.extras.items() if t not in of_stations}
    applied = _fields(LINKS, of_links, draft)
    of_links |= {title: _by_section(stops, title) for title in applied}
    made = sections(stops, [of_links[title] for title in applied])
    if not made:
        raise InputError(f"{sheet.place}: no line has two stations. Give each a row, with its km.")
    rows = np.array([section.row for section in made])
    ids = table.fields["station"]
    kind = "train" if "train" in table.fields else "line"
    links = {"from": ids[rows], "to": ids[rows + 1]}
    if found.measure != "sequence":
        has_unit = table.units[found.measure] or key(table.headers[found.measure]).endswith("km")
        links["length (km)" if has_unit else "length"] = objects(_lengths(made, table))
    if kind in table.fields:
        links[kind] = objects(some(list(section.lines), 20) for section in made)
    _add(draft, LINKS, table, rows, links, of_links)

    first = np.flatnonzero(~pd.Series(ids).duplicated())
    stations = {"id": ids[first], "name": table.text("station_name")[first]}
    if not draft.files.get("stations"):
        _add(draft, STATIONS, table, first, stations, _with_degrees(of_stations))
    draft.findings.note(
        f"{sheet.place} lists the stations of {count(len(set(stops.line)), kind)}, which make "
        f"{count(len(made), 'link')} between neighbours",
        code="line-table",
        table="links",
    )


def _lengths(made: list[Section], stops: InputTable) -> list[str]:
    """With the table's own decimal mark, which may have to settle that of a capacity."""
    typed = (text for name in ("km", "step") for text in set(stops.text(name)))
    found = [readings(text) for text in typed if not isinstance(text, Number)]
    mark = next((mark for each in found if len(each) == 1 for mark in each), None)
    return [f"{each.km:.6f}".replace(".", mark) if mark else Number(each.km) for each in made]


def _fields(kind: TableKind, columns: Mapping[str, Array], draft: Draft) -> list[str]:
    """The headers that railflow would read as something other than ids, ends and lengths."""
    titles = list(columns)
    found = read_header(kind, titles, draft.columns).columns
    return [titles[column] for name, column in found.items() if name not in _MADE_HERE]


def _station_columns(stops: Stops, draft: Draft) -> dict[str, Array]:
    """A column is the stations' if it is the same wherever a station is listed."""
    table = stops.table
    of_links, of_stations = (_fields(kind, table.extras, draft) for kind in (LINKS, STATIONS))

    def follows(title: str, groups: Array) -> bool:
        return pd.Series(table.extras[title]).groupby(groups).nunique().max() == 1

    return {
        title: cells
        for title, cells in table.extras.items()
        if title not in of_links
        and not key(title).startswith("max")
        and (
            title in of_stations
            or key(title) in _LAT_LON
            or (follows(title, table.fields["station"]) and not follows(title, stops.line))
        )
    }


def _by_section(stops: Stops, title: str) -> Array:
    """A section has the value at its start or, where each line's first row has none, at its end."""
    table = stops.table
    cells = stops.table.extras[title]
    inner = np.diff(stops.line, append=-1) == 0  # has a next stop
    firsts = inner & ~np.roll(inner, 1)
    lasts = ~inner & np.roll(inner, 1)
    if (cells[~firsts] == "").all():  # said once for each line, as in merged cells
        return objects(pd.Series(cells).groupby(stops.line).transform("first"))
    if (cells[firsts] == "").all() and (cells[lasts] != "").any():
        return np.roll(cells, -1)
    if (cells[lasts] != "").any() and (cells != np.roll(cells, -1))[inner].any():
        row = int(inner.argmax())
        table.note(
            "line-table",
            f"a row's {title!r} holds from its station to the next, as from "
            f"{' to '.join(map(quoted, table.fields['station'][row : row + 2]))}",
        )
    return cells


def _with_degrees(columns: dict[str, Array]) -> dict[str, Array]:
    for title, cells in columns.items():
        pairs = pd.Series(cells, dtype=str).str.extract(r"^(-?\d+\.\d+), ?(-?\d+\.\d+)$").fillna("")
        if key(title) in _LAT_LON and not {"lat", "lon"} & set(map(key, columns)):
            lat, lon = (objects(text and Number(text) for text in pairs[at]) for at in (0, 1))
            return {"lon": lon, "lat": lat} | columns
    return columns


def _add(
    draft: Draft,
    kind: TableKind,
    stops: InputTable,
    rows: Array,
    made: Mapping[str, Any],
    others: Mapping[str, Array],
) -> None:
    """Read the new columns and those rows of the others as any table of this kind would be."""
    columns = dict(made)
    for title, cells in others.items():
        # A train's termini or a row's number must not pass for the ends or the id of a link.
        rival = _MADE_HERE & read_header(kind, [title], draft.columns).columns.keys()
        columns[f"{title} of row" if rival or title in columns else title] = cells[rows]
    cells = np.vstack([objects(columns), np.column_stack([objects(c) for c in columns.values()])])
    widths = np.full(len(cells), cells.shape[1])
    labels = objects(["header", *stops.rows[rows]])
    draft.add(kind, Sheet(stops.place, cells, labels, widths, stops.delimiter, facts={MADE: True}))
