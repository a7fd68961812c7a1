"""Stated lengths against the map. Unmarked metres, feet or miles would make every cost wrong."""

import numpy as np

from railflow.model.network import Network
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.model.shapes import line_points
from railflow.notation import units
from railflow.reading import coordinates
from railflow.reading.coordinates import great_circle, plane_distance, straight_km, typical_ratio
from railflow.reading.tabular.table import InputTable, with_unit
from railflow.wording import count, figure

# The least and the most times that a network's typical link is as long as what is measured.
BESIDE_STRAIGHT_LINES = 0.9, 2.0
BESIDE_SHAPES = 0.85, 1.3
_UNITS = {"km": "km", "mi": "miles", "m": "metres", "ft": "feet"}
_FOOT = 0.3048
_LONG_KM = 2000.0  # few links between neighbouring stations are longer
_YARD_KM = 1.0  # a station's position is one point of a long yard
_MOST_SHAPES = 200  # from which the typical link is judged


def unit_that_fits(figures_per_km: float, beside: tuple[float, float]) -> str | None:
    """The unit in which stated lengths agree with the map, or None.

    `figures_per_km` is the typical stated figure for each km that is measured.

    >>> [unit_that_fits(each, BESIDE_STRAIGHT_LINES) for each in (1.2, 0.7, 1150, 3900, 40)]
    ['km', 'mi', 'm', 'ft', None]
    """
    least, most = beside
    return next((unit for unit in _UNITS if least <= figures_per_km * units.KM[unit] <= most), None)


def check_lengths(network: Network, links: InputTable, version: int | None) -> None:
    """Compare with the links' shapes if there are any, else with the straight lines."""
    if "length" not in links.headers:
        return
    length = network.track.length[::2]
    straight, is_projected = _straight_lines(network)
    ratio = typical_ratio(length, straight)
    if is_projected and 0.29 < ratio < 0.45:  # km beside coordinates in feet
        straight = straight * _FOOT
        ratio = ratio / _FOOT
    has_unit = bool(links.units["length"])
    is_drawn = "shapes" in links.facts  # a layer has been compared with its shapes already
    along_shapes = np.nan if is_drawn or version else _ratio_to_shapes(network, links)
    if np.isfinite(along_shapes):
        if _warn_of_unit(links, along_shapes, BESIDE_SHAPES, "its shape"):
            return
    elif np.isnan(ratio):
        if not has_unit and version is None and links.dialect != "tntp":
            _warn_without_a_map(length, links)
        return
    # The unit of a projection is a guess, and a benchmark's lengths are made up.
    is_sure = has_unit or links.dialect != "tntp"
    is_sure = is_sure and not (is_projected and not 0.9 < ratio < 2)
    if np.isnan(along_shapes) and not is_drawn:
        line = "the straight line between its stations"
        if _warn_of_unit(links, ratio, BESIDE_STRAIGHT_LINES, line, is_sure):
            return
    if is_sure:
        _warn_of_single_links(network, links, straight, is_drawn)


def _straight_lines(network: Network) -> tuple[Array, bool]:
    """Also from an x and y that can only be degrees."""
    ends = network.track.tail[::2], network.track.head[::2]
    straight, is_projected = straight_km(network.station_table, *ends)
    x, y = (network.station_table[axis].to_numpy(float) for axis in "xy")
    if np.isnan(straight).all() and coordinates.can_only_be_degrees(x, y):
        return great_circle(x, y, *ends), False
    return straight, is_projected


def _ratio_to_shapes(network: Network, links: InputTable) -> float:
    """For a plain table with a column of well-known text; NaN without one."""
    title = links.extra("geometry", "wkt", "geom", "the_geom", "shape")
    if title is None or title not in network.link_table:
        return np.nan
    sample = network.link_table.iloc[:: 1 + len(network.link_table) // _MOST_SHAPES]
    drawn = np.array([_km_along(line_points(text)) for text in sample[title]])
    return typical_ratio(sample["length"].to_numpy(float), drawn)


def _km_along(points: Array) -> float:
    x, y = points.T
    steps = np.arange(len(points) - 1), np.arange(1, len(points))
    if coordinates.is_projected(x, y):
        return plane_distance(x, y, *steps).sum() / 1000
    return great_circle(x, y, *steps).sum() if coordinates.can_only_be_degrees(x, y) else np.nan


def _warn_of_unit(
    links: InputTable,
    ratio: float,
    beside: tuple[float, float],
    measured: str,
    is_sure: bool = True,
) -> bool:
    """Warn unless the typical link fits the map, and say whether that was done.

    Where the map `is_sure`, lengths that fit it in no unit get the warning too.
    """
    km_in_unit = units.kilometres(links.units["length"] or "km") or 1
    fitting = unit_that_fits(ratio / km_in_unit, beside)
    least, most = beside
    if km_in_unit == units.KM["mi"] and fitting == "km":
        most = min(most, km_in_unit)  # km that are taken for miles are at least this much too long
    if least <= ratio <= most or (fitting is None and not is_sure):
        return False
    if fitting:
        remedy = Remedy(f"For {_UNITS[fitting]}, use ", with_unit(links, "length", fitting), ".")
    else:
        example = with_unit(links, "length", "m")
        remedy = Remedy("Check the coordinates, or name the lengths' unit as in ", example, ".")
    links.warn(
        "lengths-off-the-map",
        f"a link is typically {figure(round(ratio) if ratio > 10 else ratio)} times as long as "
        f"{measured}",
        column=links.headers["length"],
        remedy=remedy,
    )
    return True


def _warn_without_a_map(length: Array, links: InputTable) -> None:
    if np.median(length) > _LONG_KM:
        links.warn(
            "lengths-off-the-map",
            f"a link is typically {figure(np.median(length))} km long",
            column=links.headers["length"],
            remedy=Remedy(
                "If these are metres or feet, put (m) or (ft) in the header of their column; if "
                "not, put (km)."
            ),
        )


def _warn_of_single_links(
    network: Network, links: InputTable, straight: Array, is_drawn: bool
) -> None:
    length = network.track.length[::2]
    # A length of 0 marks a connector, and a line that is drawn may be a loop.
    doubts = {
        "shorter": (length > 0) & (length < 0.9 * straight - _YARD_KM),
        "far longer": (length > 8 * straight + 50) & (straight > 0) & (not is_drawn),
    }
    for how, is_doubtful in doubts.items():
        if is_doubtful.any():
            worst = int(np.argmax(np.where(is_doubtful, np.abs(straight - length), 0)))
            links.warn(
                "lengths-off-the-map",
                f"{count(int(is_doubtful.sum()), 'link')} {how} than the straight line between the "
                f"stations, such as {network.track.links[worst]!r} with {figure(length[worst])} km "
                f"for {figure(straight[worst])} km",
                column=links.headers["length"],
                remedy=Remedy("Check the lengths, their unit and the coordinates."),
            )
