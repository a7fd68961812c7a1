"""The stations of a GIS network: its points, and numbers for all other nodes."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from railflow.formats.features import LAST_POINT, POINTS, UNKNOWN
from railflow.formats.sheet import Number, objects, quoted
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.notation.spelling import fold
from railflow.reading.gis.ground import Ground
from railflow.reading.tabular.ids import numbered_apart
from railflow.reading.tabular.table import InputTable
from railflow.wording import count

STATION_REACH = 500.0  # metres; a station's point is often its building, well beside the track
SAME_PLACE = 2000.0  # metres, for points of one name: a station is often drawn on each of its lines


def locate(stations: InputTable) -> InputTable:
    """Give each point of a layer its position, and an id that no other has."""
    shapes = [stations.facts["shapes"][number - 1] for number in stations.rows]
    drawn = np.array([bool(parts) for parts in shapes], bool)
    points = np.array([parts[0][0] for parts in shapes if parts]).reshape(-1, 2)
    ground = Ground.of(stations.facts["crs"], points, stations.place, stations.findings)
    mapped = np.column_stack([stations.figure(axis) for axis in ground.axes])
    mapped[drawn] = ground.mapped(points)
    del stations.extras["geometry"]
    set_positions(stations, mapped, ground)
    return _without_repeats(stations, mapped, ground) if drawn.all() else stations


def _without_repeats(stations: InputTable, mapped: Array, ground: Ground) -> InputTable:
    """Points with one id are one station where they are close, and numbered where they are not."""
    ids = stations.fields["id"]
    kept = np.ones(len(stations), bool)
    namesakes: dict[str, list[int]] = {}
    for index in np.flatnonzero(~unknown(ids)).tolist():
        earlier = namesakes.setdefault(ids[index], [])
        here = np.repeat(mapped[[index]], len(earlier), axis=0)
        kept[index] = not earlier or ground.metres(mapped[earlier], here).min() > SAME_PLACE
        if kept[index]:
            earlier.append(index)
    if not kept.all():
        stations.findings.note(
            f"{stations.where(~kept)}: {count(int((~kept).sum()), 'point')} repeating a station "
            f"close by, such as {quoted(ids[~kept][0])}, taken as that station"
        )
    stations = stations.take(kept)
    ids = stations.fields["id"]
    stations.fields["id"] = told_apart(ids)
    if (changed := stations.fields["id"] != ids).any():
        stations.findings.warn(
            f"{stations.where(changed)}: {quoted(ids[changed][0])} stands for several places, "
            f"which become {quoted(stations.fields['id'][changed][0])} and so on",
            code="repeated-id",
            table="stations",
            remedy=Remedy(
                "To take the ids from another attribute, use ",
                Option("columns", "HEADER", key="stations.id"),
                ".",
            ),
        )
    return stations


def unknown(cells: Array) -> Array:
    """Which cells are blank, or only wait for what the shapes will tell?"""
    return np.array(
        [text is UNKNOWN or text is LAST_POINT or not text for text in cells.ravel()], bool
    ).reshape(cells.shape)


def told_apart(ids: Array) -> Array:
    """A#1 and A#2 for each id that several rows share."""
    known = ~unknown(ids)
    result = ids.copy()
    result[known] = objects(numbered_apart(ids[known].tolist()))
    return result


def free_numbers(stations: InputTable, used: Iterable[str] = ()) -> Iterator[str]:
    """1, 2, 3 and so on, but none that a station has as its id or name."""
    taken = {fold(text) for text in (*stations.text("id"), *stations.text("name"), *used)}
    return (name for name in map(str, itertools.count(1)) if name not in taken)


def positions(stations: InputTable, ground: Ground) -> Array:
    """The `mapped` point of each station, or NaN. A table's x and y are in the lines' system."""
    found = np.column_stack([stations.figure(axis) for axis in ground.axes])
    if ground.crs and stations.dialect != POINTS and np.isnan(found).all():
        found = ground.mapped(np.column_stack([stations.figure("x"), stations.figure("y")]))
    return np.where(np.isfinite(found).all(axis=1, keepdims=True), found, np.nan)


def set_positions(stations: InputTable, mapped: Array, ground: Ground) -> None:
    for axis, values in zip(ground.axes, mapped.round(ground.decimals).T, strict=True):
        stations.figures[axis] = values
        stations.fields[axis] = objects(Number(each) if each == each else "" for each in values)
        stations.headers[axis] = "geometry"
        stations.units[axis] = ""


def with_blank_rows(table: InputTable, rows: Array) -> InputTable:
    def padded(columns: dict[str, Array], blank: object) -> dict[str, Array]:
        return {
            name: np.append(values, np.full(len(rows), blank, values.dtype))
            for name, values in columns.items()
        }

    return replace(
        table,
        rows=np.append(table.rows, rows),
        fields=padded(table.fields, ""),
        figures=padded(table.figures, np.nan),
        extras=padded(table.extras, ""),
    )


def with_nodes(stations: InputTable, ids: list[str], mapped: Array, ground: Ground) -> InputTable:
    """The stations and then these further ones. `mapped` has the positions of them all."""
    names = objects([*stations.text("id"), *ids])
    stations = with_blank_rows(stations, np.zeros(len(ids), int))
    stations.fields["id"] = names
    stations.headers.setdefault("id", "id")
    set_positions(stations, mapped, ground)
    return stations
