"""How a route is written: its stations, or its links, in one cell."""

import json
import re
from itertools import repeat

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.formats.sheet import SPACE, quoted, station_id
from railflow.model.routes import Array, Routes
from railflow.model.track import Track
from railflow.notation.spelling import BECAME_DATE, looks_like_date
from railflow.reading.station_directory import ARROW, DASH, Directory

_WORD = 8
_MASKS = np.array([256**size - 1 for size in range(_WORD + 1)], np.uint64)
_SEPARATORS = (
    ARROW,
    re.compile(r"\s{0,9}[,;|、，；]\s*"),
    DASH,
    re.compile(r"\s{0,9}/\s*"),
    re.compile(r"\s+"),
)


class PlainRoutes:
    """Reads many routes at once, if they have one kind of arrow and exact spellings."""

    def __init__(self, stations: Directory) -> None:
        self.stations = stations
        spelt = {_utf8(text): place for text, place in stations.exact.items() if "\0" not in text}
        short = {text: place for text, place in spelt.items() if len(text) <= _WORD}
        self.words = pd.Index(np.array(list(short), f"S{_WORD}").view("<u8"))
        self.places = np.array([*short.values(), -1], np.int32)
        # Can an arrow such as -> be told from the stations beside it?
        self.any_arrow = all(ARROW.split(f"{text}>") == [text, ""] for text in stations.exact)

    def read(self, texts: list[str]) -> Routes:
        """The stations of each route, in the place of arcs; -1 for one that is not known."""
        filled = [text for text in texts if text]
        found = ARROW.search(filled[0][:200]) if filled and self.any_arrow else None
        arrow = found[0] if found else ">"
        if arrow != ">":
            texts = [
                "\0" if ">" in text.replace(arrow, "") else text.replace(arrow, ">")
                for text in texts
            ]
            filled = [text for text in texts if text]
        sizes = np.array([text.count(">") + 1 if text else 0 for text in texts])
        return Routes.from_sizes(sizes, self._stops(">".join(filled)) if filled else np.empty(0))

    def _stops(self, text: str) -> Array:
        """Ids of up to eight bytes are looked up as numbers, which is four times as quick."""
        data = _utf8(text) + b">" + bytes(_WORD)
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord(">"))
        starts = np.append(0, ends[:-1] + 1)
        if (ends - starts).max() > _WORD or "\0" in text:
            known = map(self.stations.exact.get, text.split(">"), repeat(-1))
            return np.fromiter(known, np.int32, len(ends))
        at_each_byte = np.ndarray(len(data) - _WORD, "<u8", data, strides=(1,))
        return self.places[self.words.get_indexer(at_each_byte[starts] & _MASKS[ends - starts])]


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def route_stations(text: str, stations: Directory) -> list[int]:
    """The stations of a route. An error's text follows the cell's value in a message."""
    if (words := _listed(text)) is None:
        if found := _split(text, ">", stations):
            return found
        if (arrow := ARROW.search(text)) and (found := _split(text, arrow[0], stations)):
            return found
        if ">" in text and min(found := [stations[word] for word in text.split(">")]) >= 0:
            return found
        ways = _readings(text, stations)
        if not ways and looks_like_date(text):
            raise InputError(BECAME_DATE)
        if len(ways) == 1:
            return ways[0]
        if ways:
            both = " or ".join(">".join(stations.ids[each] for each in way[:6]) for way in ways)
            raise InputError(f"can be read as {both}. Put > between its stations.")
        separator = next((each for each in _SEPARATORS if each.search(text)), ARROW)
        words = separator.split(text)
    found = [stations[word] for word in words]
    for word, station in zip(words, found, strict=True):
        if not word:
            raise InputError("lacks a station beside a separator. Write it as A>B>C.")
        if station < 0:
            raise InputError(f"has {quoted(word)}, which {stations.why_not(word)}")
    return found


def _split(text: str, separator: str, stations: Directory) -> list[int]:
    """The quick way, for exact spellings and one separator throughout."""
    try:
        return list(map(stations.exact.__getitem__, text.split(separator)))
    except KeyError:
        return []


def _readings(text: str, stations: Directory) -> list[list[int]]:
    for separator in _SEPARATORS:
        if separator.search(text) and (ways := stations.readings(text, separator)):
            return ways
    return []


def _listed(text: str) -> list[str] | None:
    """The items of ["a", "b"], or of ['a', 'b'] as pandas writes a list to CSV."""
    if text.startswith("[") and text.endswith("]"):
        for form in (text, text.replace("'", '"')):
            try:
                return [station_id(item) for item in json.loads(form)]
            except (ValueError, RecursionError):
                continue
    return None


class LinkWalker:
    """Turns a list of link ids into arcs, by walking it from the origin."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.arc = {name: 2 * index for index, name in enumerate(track.links)}
        self.tail = track.tail.tolist()
        self.head = track.head.tolist()

    def walk(self, text: str, origin: int) -> list[int]:
        """The arcs of the links in this text. Each must start where the one before it ends."""
        names = _listed(text)
        if names is None:
            names = [name.strip(SPACE) for name in text.split(">")]
            names = names if names[0] in self.arc else ARROW.split(text)
        arcs = []
        here = origin
        for name in names:
            arc = self.arc.get(name)
            if arc is None:  # from a column of floats
                arc = self.arc.get(name[:-2] if name.endswith(".0") else f"{name}.0")
            if arc is None:
                if looks_like_date(name):
                    raise InputError(BECAME_DATE)
                remedy = suggest(name[:60], self.arc, "Join the ids of links with >.")
                raise InputError(f"has {quoted(name)}, which is not a link. {remedy}")
            if self.tail[arc] != here:
                arc += 1  # the same link the other way
            if self.tail[arc] != here:
                raise InputError(
                    f"breaks off at {self.track.stations[here]}, where link {quoted(name)} does "
                    "not start. List the links in order from the origin."
                )
            arcs.append(arc)
            here = self.head[arc]
        return arcs
