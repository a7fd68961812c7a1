"""Lengths against the map: taken from it where there are none, and checked where there are."""

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.reading.coordinates import (
    great_circle,
    in_degrees,
    is_projected,
    plane_distance,
    typical_ratio,
)
from railflow.reading.draft import Draft
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.headers import resembles
from railflow.reading.tabular.table import InputTable
from railflow.wording import count, figure, some

_FOOT = 0.3048
_LONG = 2000.0  # km; few links between neighbouring stations are longer
_SLACK = 1.0  # km, since a station's position is one point of a long yard


def _straight_km(stations: pd.DataFrame, start: Array, end: Array) -> tuple[Array, bool]:
    """NaN where unknown, and whether the coordinates are projected, and were taken as metres."""
    lon, lat, x, y = (stations[name].to_numpy(float) for name in ("lon", "lat", "x", "y"))
    if np.isfinite(lon + lat).any() or not is_projected(x, y):
        return great_circle(lon, lat, start, end), False
    return plane_distance(x, y, start, end) / 1000, True


def supply_lengths(
    links: InputTable, stations: pd.DataFrame, directory: Directory, draft: Draft
) -> None:
    """For a table that has none. In GMNS, where a length is optional, for any link."""
    blank = np.isnan(links.figure("length")) & (links.text("length") == "")
    if not (blank.all() or (blank.any() and links.dialect == "gmns")):
        return
    start, end = directory.ends_of(links)
    straight, projected = _straight_km(stations, start, end)
    subject = f"{links.place} has no lengths" if blank.all() else f"{links.where(blank)}: no length"
    unplaced = blank & np.isnan(straight) & (start >= 0) & (end >= 0)
    if draft.unit_lengths:
        straight = np.ones(len(links))
        draft.findings.note(f"{subject}, so each link counts as 1 km")
    elif np.isnan(straight).all() and blank.all():
        draft.findings.refuse(_no_lengths(links), table="links")
    elif unplaced.any():
        draft.findings.refuse(
            f"{links.where(unplaced)}: there is no length, and a station of the link has no "
            "coordinates to take it from. Add one or the other.",
            table="links",
        )
    else:
        draft.findings.note(
            f"{subject}, so each is the straight line between its stations' coordinates"
            f"{' (in metres)' if projected else ''}. To read a column, use --column length=HEADER."
        )
    links.figures["length"] = np.where(blank, np.round(straight, 6), links.figure("length"))
    links.fields.pop("length", None)  # whose blanks are settled
    if blank.all():
        links.headers.pop("length", None)


def _no_lengths(links: InputTable) -> str:
    titles = [*links.headers.values(), *links.extras]
    likely = (title for title in links.extras if resembles(links.kind, title, "length"))
    lack = "value for length" if "length" in links.headers else "column for length"
    return (
        f"{links.place}: the links have no {lack} among "
        f"{some([repr(str(title)) for title in titles], 12)}. Map one with --column "
        f"length={next(likely, 'HEADER')}, give the stations coordinates (lon and lat) to take the "
        "lengths from, or count each link as 1 km with --unit-lengths."
    )


def check_lengths(network: Network, links: InputTable, draft: Draft) -> None:
    """Metres, feet or miles that nothing marks as such would make every cost wrong."""
    if "length" not in links.headers:
        return
    track, title = network.track, links.headers["length"]
    length = track.length[::2]
    straight, projected = _straight_km(network.station_table, track.tail[::2], track.head[::2])
    ratio = typical_ratio(length, straight)
    if projected and (0.29 < ratio < 0.45):  # km beside coordinates in feet
        straight, ratio = straight * _FOOT, ratio / _FOOT
    if np.isnan(ratio):
        if not links.units["length"] and draft.version is None and links.dialect != "tntp":
            _warn_of_long_links(network, links)
    elif unit := _likely_unit(ratio, projected):
        times = figure(round(ratio) if ratio > 10 else round(ratio, 2))
        links.findings.warn(
            f"{links.place}: a link is typically {times} times as long as the straight line "
            f'between its stations. For {unit[0]}, use --column "length={title} ({unit[1]})".'
        )
    # Not where the unit is in doubt: that of a projection, or of a benchmark's made-up lengths.
    elif (not projected or 0.9 < ratio < 2) and (links.units["length"] or links.dialect != "tntp"):
        _warn_of_short_links(network, links, straight)


def _likely_unit(ratio: float, projected: bool) -> tuple[str, str] | None:
    if ratio > 100 and not (projected and ratio > 10_000):
        return ("feet", "ft") if ratio > 3000 else ("metres", "m")
    return ("miles", "mi") if 0.55 < ratio < 0.9 else None


def _warn_of_long_links(network: Network, links: InputTable) -> None:
    """Without a map, by their size alone, or by x and y that would fit as degrees."""
    track, length = network.track, network.track.length[::2]
    x, y = (network.station_table[axis].to_numpy(float) for axis in "xy")
    ends = track.tail[::2], track.head[::2]
    by_degrees = typical_ratio(length, great_circle(x, y, *ends)) > 900
    if np.median(length) > _LONG or (by_degrees and in_degrees(x, y, ends, length)):
        links.findings.warn(
            f"{links.place}: a link is typically {figure(np.median(length))} km long. If these are "
            "metres or feet, put (m) or (ft) in the header of their column; if not, put (km)."
        )


def _warn_of_short_links(network: Network, links: InputTable, straight: Array) -> None:
    length = network.track.length[::2]
    # A length of 0 marks a connector, and is no measurement.
    short = np.flatnonzero((length > 0) & (length < 0.9 * straight - _SLACK))
    if len(short):
        worst = short[np.argmax((straight - length)[short])]
        links.findings.warn(
            f"{links.place}: {count(len(short), 'link')} shorter than the straight line between "
            f"the stations, such as {network.track.links[worst]!r} with {figure(length[worst])} km "
            f"for {figure(straight[worst])} km. Check the lengths, their unit and the coordinates."
        )
