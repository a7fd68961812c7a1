"""What a map shows. The page, the figure and the GIS layer all draw from this."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from railflow.description.colours import BLUE, GREY, ORANGE, PALE_ORANGE, PURPLE, SLATE
from railflow.description.elements import Column
from railflow.description.marks import Mark
from railflow.description.positions import Layout, lay_out
from railflow.description.prominence import prominence
from railflow.description.quantities import Units
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.track import overloaded
from railflow.plans.place_names import PlaceNames

# Where a name can stand, as steps to the right of its station and up.
SIDES = np.array([[1, 1], [-1, 1], [1, -1], [-1, -1], [1, 0], [-1, 0], [0, 1], [0, -1]])
SCHEMATIC = "Schematic layout: the stations have no coordinates"
MOST_NAMED_FIRST = 24
IN_FOCUS = 1.5  # points of prominence for a station on the lines that the map opens on


@dataclass(frozen=True)
class View:
    """One way to draw the lines. Later entries of the legend are drawn over earlier ones."""

    name: str
    width: Array  # for each line, from 0 to 1
    widest: str  # what a width of 1 means; "" if widths mean nothing
    tone: Array  # for each line, its position in the legend
    legend: list[tuple[str, str]]  # colour and meaning
    closed: Array  # for each line
    marks: list[Mark] = field(default_factory=list)
    # The colours that are not the only sign: lines with a white core, and with a dark edge.
    hollow: tuple[str, ...] = ()
    edged: tuple[str, ...] = ()


@dataclass(frozen=True)
class Map:
    """A *line* is drawn for each capacity row: one for a link, or two for a `separate` one."""

    network: Network
    links: pd.DataFrame  # the figures of each line, by their JSON key
    columns: list[Column]  # the same for people, with its name first
    views: list[View]  # the last is shown first
    focus: Array  # for each line: does the map open on it?
    routes: dict[str, Routes] = field(default_factory=dict)  # "old" and "new", of each shipment

    @cached_property
    def layout(self) -> Layout:
        return lay_out(self.network)

    @property
    def remark(self) -> str:
        """What stands under the map: that it is not to scale, and whose data it shows."""
        schematic = "" if self.layout.real else SCHEMATIC
        return ". ".join(filter(None, [schematic, self.network.settings.credit]))

    @cached_property
    def ends(self) -> Array:
        """The two stations of each line."""
        track = self.network.track
        return np.column_stack([track.tail[track.rows], track.head[track.rows]])

    def by_line(self, shapes: list[Array]) -> list[Array]:
        """From the points of each link to those of each line; a way back has them reversed."""
        rows = self.network.track.rows
        return [shapes[row // 2][::-1] if row % 2 else shapes[row // 2] for row in rows]

    @cached_property
    def side(self) -> Array:
        """How many places to its right each line is drawn, so that parallel ones all show."""
        parallel = pd.DataFrame(np.sort(self.ends, axis=1)).groupby([0, 1])[0]
        place = (parallel.cumcount() - (parallel.transform("size") - 1) / 2).to_numpy()
        return np.where(self.ends[:, 0] < self.ends[:, 1], place, -place)

    @cached_property
    def label_sides(self) -> Array:
        """For each station, positions in SIDES: first those that its lines do not cross."""
        points = self.layout.points
        start, end = np.concatenate([self.ends, self.ends[:, ::-1]]).T
        heading = _unit_vectors(points[end] - points[start])
        # A name is wider than it is high, so one at a corner lies flatter than 45°.
        towards_name = _unit_vectors(SIDES * [1.6, 1])
        nearness = heading @ towards_name.T - np.cos(np.radians(31))
        crossed = np.zeros((len(points), len(SIDES)))
        np.maximum.at(crossed, start, nearness)
        return np.argsort(crossed, axis=1, kind="stable")

    @cached_property
    def named_first(self) -> list[int]:
        """The stations that tell where the marks are, such as the ends of an event."""
        named = (station for mark in self.views[-1].marks for station in mark.named)
        return list(dict.fromkeys(named))[:MOST_NAMED_FIRST]

    @cached_property
    def labels(self) -> list[tuple[int, str]]:
        """All stations and their names, in the order of their claim to a label."""
        on_line = self.views[-1].width + np.where(self.focus, IN_FOCUS, 0)
        at_station = np.zeros(len(self.network.station_table))
        np.maximum.at(at_station, self.ends.ravel(), np.repeat(on_line, 2))
        by_claim = np.argsort(-(prominence(self.network) + at_station), kind="stable")
        names = PlaceNames.of(self.network).stations
        order = dict.fromkeys([*self.named_first, *by_claim.tolist()])
        return [(station, names[station]) for station in order]


def _unit_vectors(vectors: Array) -> Array:
    return vectors / np.maximum(np.hypot(*vectors.T), 1e-12)[:, None]


def fullness_view(
    name: str, units: Units, load: Array, capacity: Array, heaviest: float, marks: list[Mark]
) -> View:
    """Colour for how full each line is, and width for its load against the `heaviest`."""
    classes = [
        (load == 0, GREY, "No freight"),
        (np.isinf(capacity), SLATE, "Unlimited capacity"),
        (load < 0.7 * capacity, BLUE, "Under 70% full"),
        (load < 0.9 * capacity, PALE_ORANGE, "70 to 90% full"),
        (~overloaded(load, capacity), ORANGE, "90 to 100% full"),
        (overloaded(load, capacity), PURPLE, "Overloaded"),
    ]
    tone, legend = tones(classes)
    width, widest = widths(units, "load", load, heaviest)
    return View(name, width, widest, tone, legend, capacity == 0, marks, edged=(ORANGE, PURPLE))


def tones(classes: list[tuple[Array, str, str]]) -> tuple[Array, list[tuple[str, str]]]:
    """From classes of (which lines, colour, meaning): each line's first class, and the legend."""
    tone = np.select([lines for lines, _, _ in classes], range(len(classes)))
    return tone, [(colour, meaning) for _, colour, meaning in classes]


def widths(units: Units, meaning: str, amounts: Array, most: float = 0) -> tuple[Array, str]:
    """Each line's width for these amounts of capacity, and what the widest means."""
    most = most or amounts.max(initial=0)
    return amounts / (most or 1), f"Width: {meaning}, up to {units.room(most)}"
