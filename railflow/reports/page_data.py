"""The parts of a description as the JSON that the scripts in `page/` draw."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from railflow.description.charts import Chart
from railflow.description.description import Description
from railflow.description.elements import Column, Depth, Fact, Table
from railflow.description.maps import Map
from railflow.model.routes import Array, Routes
from railflow.wording import inert

FIRST_LETTER = 93  # from here on JSON escapes nothing


def summary_data(description: Description) -> dict[str, Any]:
    """All but the tables and the map, which are large."""
    return {
        "title": inert(description.title),
        "network": inert(description.network),
        "events": [*map(inert, description.events)],
        "facts": [*map(fact_data, description.facts)],
        "charts": [*map(chart_data, description.charts)],
        "assumptions": [*map(fact_data, description.assumptions)],
    }


def fact_data(fact: Fact) -> dict[str, Any]:
    words = {key: inert(getattr(fact, key)) for key in ("label", "value", "period", "rest", "text")}
    return words | {"alarm": fact.alarm}


def table_data(table: Table, most_routes: int | None = None) -> dict[str, Any]:
    columns = table.at(Depth.PAGE)
    return {
        "name": inert(table.name),
        "title": inert(table.title),
        "note": inert(table.note),
        "urgent": table.urgent,
        "links": table.links,
        "routes": table.routes and table.routes[:most_routes],
        "columns": [*map(column_data, columns)],
        "main": columns.index(table.main_column) if table.main_column else None,
    }


def column_data(column: Column) -> dict[str, Any]:
    """A text that repeats is stored once, in `texts`, and the cells are positions in that."""
    about: dict[str, Any] = {key: inert(getattr(column, key)) for key in ("name", "unit", "form")}
    about |= {"numeric": column.numeric}
    if column.numeric:
        return about | {"decimals": column.decimals, "cells": _figures(column.cells)}
    cells, texts = pd.factorize(pd.Series(column.cells, dtype=object).fillna(""))
    return about | {"texts": [inert(str(text)) for text in texts], "cells": cells.tolist()}


def _figures(values: list[Any]) -> list[Any]:
    """Each distinct value is rounded once, since a large network's figures repeat."""
    rounded = {value: _figure(value) for value in set(values) if value == value}
    return [rounded.get(value) for value in values]  # NaN, the blank, becomes None


def _figure(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if math.isinf(value):
        return "unlimited"
    rounded = round(value, 2 if abs(value) >= 10 else 4)
    return int(rounded) if rounded.is_integer() else rounded


def chart_data(chart: Chart) -> dict[str, Any]:
    bars = [asdict(bar) | {"label": inert(bar.label)} for bar in chart.bars]
    return asdict(chart) | {"bars": bars, "days": chart.date_ticks if chart.dated else []}


def map_data(picture: Map, shipments: Array) -> dict[str, Any]:
    """The map, with the routes of the shipments at these positions."""
    layout = picture.layout
    views = [
        vars(view)
        | {
            "width": view.width.round(3).tolist(),
            "tone": view.tone.tolist(),
            "closed": np.flatnonzero(view.closed).tolist(),
            "marks": [vars(mark) for mark in view.marks if mark.lines or mark.stations],
        }
        for view in picture.views
    ]
    return {
        "points": _whole(layout.points),
        "bends": [_whole(bends) if len(bends) else [] for bends in picture.by_line(layout.bends)],
        "remark": inert(picture.remark),
        "labels": [(station, inert(name)) for station, name in picture.labels],
        "namedFirst": len(picture.named_first),
        "labelSides": ["".join(map(str, order)) for order in picture.label_sides.tolist()],
        "ids": picture.links["id"].tolist(),
        "ends": picture.ends.tolist(),
        "side": _figures(picture.side.tolist()),
        "focus": np.flatnonzero(picture.focus).tolist(),
        "columns": [column_data(each) for each in picture.columns if each.depth <= Depth.PAGE],
        "views": views,
        "routes": {
            age: dict(
                zip(shipments.tolist(), spelt_routes(picture, routes.take(shipments)), strict=True)
            )
            for age, routes in picture.routes.items()
        },
    }


def _whole(points: Array) -> list[list[int]]:
    return np.round(points * 1e5).astype(int).tolist()


def spelt_routes(picture: Map, routes: Routes) -> list[tuple[int, str]]:
    """Each route as its first station, and a letter a link: which of a station's lines it takes.

    Lists of ids would make the routes of a national plan six times as large.
    """
    track = picture.network.track
    ends = picture.ends.ravel()
    # For each line and each of its two ends: which of that station's lines it is.
    place = pd.Series(ends).groupby(ends).cumcount().to_numpy().reshape(-1, 2)
    line_of_arc = np.searchsorted(track.rows, track.row)
    end_of_departure = np.where(picture.ends[line_of_arc, 0] == track.tail, 0, 1)
    letters = FIRST_LETTER + place[line_of_arc, end_of_departure]
    text = "".join(map(chr, letters[routes.arcs].tolist()))
    spans = zip(routes.starts[:-1].tolist(), routes.starts[1:].tolist(), strict=True)
    return [(int(track.tail[routes.arcs[a]]) if a < b else 0, text[a:b]) for a, b in spans]
