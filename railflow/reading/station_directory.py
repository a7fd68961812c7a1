"""Stations as they are written in files: by id, by name, or several in one cell."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from railflow.formats.sheet import SPACE
from railflow.model.routes import Array
from railflow.notation.spelling import BECAME_DATE, looks_like_date
from railflow.notation.stations import StationDirectory
from railflow.reading.tabular.table import InputTable

# Bounded, so that a long run of spaces or dashes is not searched from each of its places.
ARROW = re.compile(r"\s{0,9}(?:[-=–—]{0,5}[>＞]+|[→⇒➔➜⟶])\s*")
DASH = re.compile(r"\s{0,9}[-–—－~～]+\s*")


class Directory(StationDirectory):
    """A directory that also looks up whole columns."""

    def ends_of(self, table: InputTable) -> tuple[Array, Array]:
        """The two stations of each row; -1 for one that is not known."""
        start, end = (np.maximum(self.positions(table.text(name)), -1) for name in table.kind.ends)
        return start, end

    def column(self, table: InputTable, name: str) -> Array:
        """The stations in a column. Those that are not known are reported, and negative."""
        cells = table.text(name)
        found = self.positions(cells)
        table.fault(cells == "", name, "is blank. Name a station, or remove the row.")
        table.fault((found < 0) & (cells != ""), name, lambda index: self.why_not(cells[index]))
        return found


def split_ends(table: InputTable, known: Directory | None) -> InputTable:
    """Fill the two ends from a field that holds both, such as 25-21."""
    name, ends = table.kind.both_ends, table.kind.ends
    if name not in table.fields:
        return table

    def cuts(text: str) -> Iterator[tuple[str, str]]:
        for separator in (ARROW, DASH, re.compile("[/,;_|]")):
            if found := list(separator.finditer(text)):
                pairs = ((text[: each.start()], text[each.end() :]) for each in found)
                yield from ((a.strip(SPACE), b.strip(SPACE)) for a, b in pairs if a and b)
                return

    def pair(text: str) -> tuple[str, str] | None:
        found = list(islice(cuts(text), 20))
        if len(found) > 1 and known is not None:
            found = [(a, b) for a, b in found if known[a] >= 0 and known[b] >= 0]
        return found[0] if len(found) == 1 and not looks_like_date(text) else None

    cells = table.fields[name]
    pairs = [pair(text) for text in cells]
    faulty = np.array([each is None for each in pairs], bool)
    table.fault(
        faulty,
        name,
        lambda index: (
            BECAME_DATE
            if looks_like_date(cells[index])
            else "is not two stations. Write them as A-B, or A>B if they hold hyphens."
        ),
    )
    table = table.take(~faulty)
    for side, end in enumerate(ends):
        table.fields[end] = np.array([each[side] for each in pairs if each], dtype=object)
    return table
