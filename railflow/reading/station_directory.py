"""Stations as they are written in files: by id, by name, or several in one cell."""

import re
from itertools import islice

import numpy as np

from railflow.formats.sheet import SPACE, objects
from railflow.model.routes import Array
from railflow.notation.spelling import BECAME_DATE, looks_like_date
from railflow.notation.stations import StationDirectory
from railflow.reading.tabular.table import InputTable

# Bounded, so that a long run of spaces or dashes is not searched from each of its places.
ARROW = re.compile(r"\s{0,9}(?:[-=–—]{0,5}[>＞]+|[→⇒➔➜⟶])\s*")
DASH = re.compile(r"\s{0,9}[-–—－~～]+\s*")
# From the strongest to the weakest: a name may hold a hyphen, but hardly a dash between spaces.
_BETWEEN_ENDS = (
    ARROW,
    re.compile(r" [–—] "),
    re.compile(r" (?:--?|－|<->|to) "),
    re.compile("[–—]"),
    DASH,
    re.compile("[/,;_|]"),
)
_MOST_CUTS = 20


class Directory(StationDirectory):
    """A directory that also looks up whole columns."""

    @classmethod
    def of(cls, stations: InputTable) -> "Directory":
        """Of a table of stations that is not yet checked."""
        return cls(stations.text("id").tolist(), stations.text("name").tolist(), stations.place)

    def ends_of(self, table: InputTable) -> tuple[Array, Array]:
        """The two stations of each row; -1 for one that is not known."""
        start, end = (np.maximum(self.positions(table.text(name)), -1) for name in table.kind.ends)
        return start, end

    def ids_at(self, positions: Array) -> Array:
        """The ids of these stations; blank for a negative position."""
        return objects([*self.ids, ""])[np.maximum(positions, -1)]

    def column(self, table: InputTable, name: str) -> Array:
        """The stations in a column. Those that are not known are reported, and negative."""
        cells = table.text(name)
        found = self.positions(cells)
        table.fault(cells == "", name, "is blank. Name a station, or remove the row.")
        unknown = (found < 0) & (cells != "")
        table.fault(unknown, name, lambda row: self.why_not(cells[row]), code="unknown-station")
        return found


def split_ends(table: InputTable, known: Directory | None) -> InputTable:
    """Fill the two ends from a field that holds both, such as 25-21."""
    name = table.kind.both_ends
    if name not in table.fields:
        return table
    cells = table.fields[name]
    pairs = [_two_stations(text, known) for text in cells]

    def what(index: int) -> str:
        if looks_like_date(cells[index]):
            return BECAME_DATE
        return "is not two stations. Write them as A-B, or A>B if they hold hyphens."

    faulty = np.array([each is None for each in pairs], bool)
    table.fault(faulty, name, what)
    table = table.take(~faulty)
    for side, end in enumerate(table.kind.ends):
        table.fields[end] = objects(each[side] for each in pairs if each)
    return table


def _two_stations(text: str, known: Directory | None) -> tuple[str, str] | None:
    """Cut at the strongest separator, unless only a weaker one gives two known stations."""
    if looks_like_date(text):
        return None
    cuts_by_strength = [cuts for each in _BETWEEN_ENDS if (cuts := _cuts(text, each))]
    for cuts in cuts_by_strength:
        sound = [(a, b) for a, b in cuts if known is not None and min(known[a], known[b]) >= 0]
        if sound:
            return sound[0] if len(sound) == 1 else None
    strongest = cuts_by_strength[0] if cuts_by_strength else []
    return strongest[0] if len(strongest) == 1 else None


def _cuts(text: str, separator: re.Pattern[str]) -> list[tuple[str, str]]:
    found = islice(separator.finditer(text), _MOST_CUTS)
    pairs = ((text[: each.start()], text[each.end() :]) for each in found)
    return [(a.strip(SPACE), b.strip(SPACE)) for a, b in pairs if a and b]
