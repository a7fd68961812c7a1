"""Links without a length, whose rows say where their ends are: by km posts or by coordinates."""

import numpy as np

from railflow.formats.sheet import Sheet, objects
from railflow.reading.draft import Draft
from railflow.reading.line_tables.km_posts import as_numbers, implied_unit
from railflow.reading.schema import LINKS, STATIONS
from railflow.reading.tabular.sheet_to_table import MADE
from railflow.reading.tabular.table import Field, InputTable

_SIDES = {
    "from": "from start begin origin source von début 起点 起始",
    "to": "to end destination dest target bis fin 终点 终止",
}
_POSTS = "km pk chainage mp milepost 里程"
_AXES = {"lon": "lon lng long longitude 经度", "lat": "lat latitude 纬度"}


def _title(links: InputTable, end: str, words: str) -> str | None:
    """The header such as km_from or start_km."""
    pairs = [(side, word) for side in _SIDES[end].split() for word in words.split()]
    return links.extra(*(f"{a}_{b}" for pair in pairs for a, b in (pair, pair[::-1])))


def prepare(draft: Draft) -> None:
    links = draft.tables["links"]
    if "length" in links.fields or draft.columns.entry(LINKS, "length") or draft.unit_lengths:
        return
    posts = {end: title for end in _SIDES if (title := _title(links, end, _POSTS))}
    if len(set(posts.values())) == 2:
        for end, title in posts.items():
            column = Field(f"{end}_post", measure="length", stored=False)
            typed = links.extras[title]
            links.adopt(title, column, implied_unit(title))
            links.fields[column.name] = objects(as_numbers(typed.tolist(), title))
            links.extras[title] = typed
    elif "stations" not in draft.tables.keys() | draft.failed and "from" in links.fields:
        _add_stations(links, draft)


def _add_stations(links: InputTable, draft: Draft) -> None:
    rows: dict[str, tuple[object, list[str]]] = {}
    for end in _SIDES:
        lon, lat = (_title(links, end, words) for words in _AXES.values())
        if not (lon and lat):
            return
        columns = links.fields[end], links.extras[lon], links.extras[lat]
        for row, *cells in zip(links.rows, *columns, strict=True):
            station = cells[0]
            if station and not (station in rows and all(rows[station][1])):
                rows[station] = row, cells
    header = "header", ["id", *_AXES]
    about = {"delimiter": links.delimiter, "facts": {MADE: True}}
    sheet = Sheet.from_rows(links.place, [header, *rows.values()], **about)
    draft.add(STATIONS, sheet)


def adapt(draft: Draft) -> None:
    """Once the posts are read as figures, the length is their difference."""
    links = draft.tables["links"]
    if "from_post" not in links.fields:
        return
    posts = [f"{end}_post" for end in _SIDES]
    for name in posts:
        links.fault(links.fields.pop(name) == "", name, "is blank. Type it, or add a length.")
    start, end = (links.figures.pop(name) for name in posts)
    titles = [links.headers.pop(name) for name in posts]
    links.kind = links.kind.without(posts)
    links.roles |= dict.fromkeys(titles, "km post")
    links.figures["length"] = np.nan_to_num(np.abs(end - start)).round(6)
    links.headers["length"] = " to ".join(titles)
    links.units["length"] = links.units[posts[0]]
    links.note("lengths-supplied", f"the length is from {titles[0]!r} to {titles[1]!r}")
