"""Stations as people write them: by id, by name, or several in one text."""

import re
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from railflow.errors import suggest
from railflow.model.routes import Array
from railflow.notation.spelling import BECAME_DATE, fold, looks_like_date
from railflow.wording import some

# In place of a station's position:
UNKNOWN = -1
SEVERAL = -2

_folded = lru_cache(maxsize=1 << 16)(fold)  # routes repeat their spellings millions of times


class _Chain(NamedTuple):
    """A list of stations that shares its beginning with other lists."""

    earlier: "_Chain | None"
    station: int


class StationDirectory:
    """The position of a station by its id, else its name, else either in another case.

    `home` says, for messages, where the stations are listed.
    """

    def __init__(self, ids: list[str], names: list[str], home: str) -> None:
        self.ids = ids
        self.names = names
        self.home = home
        self.exact = {name: index for name, index in _positions(names).items() if index >= 0}
        self.exact |= {text: index for index, text in enumerate(ids) if text}
        self._most_pieces_by_separator: dict[re.Pattern[str], dict[str, int]] = {}

    def __getitem__(self, text: str) -> int:
        found = self.exact.get(text)
        return self._by_fold.get(_folded(text), UNKNOWN) if found is None else found

    @cached_property
    def _by_fold(self) -> dict[str, int]:
        return _positions(list(map(fold, self.names))) | _positions(list(map(fold, self.ids)))

    def positions(self, cells: Array) -> Array:
        codes, texts = pd.factorize(cells)
        return np.array([self[text] for text in texts], np.int64)[codes]

    def why_not(self, text: str) -> str:
        """Why a text names no single station, in words that follow the text in a message."""
        if self[text] == SEVERAL:
            pairs = zip(self.ids, self.names, strict=True)
            ids = [each for each, name in pairs if fold(text) in (fold(each), fold(name))]
            return f"is the name of several stations. Use one of the ids {some(ids)}."
        if looks_like_date(text):
            return BECAME_DATE
        remedy = suggest(text[:60], [*self.ids, *self.names], "Correct it, or add the station.")
        return f"is not a station in {self.home}. {remedy}"

    def readings(self, text: str, separator: re.Pattern[str]) -> list[list[int]]:
        """Up to two ways to cut a text into stations, whose own names may hold the separator.

        This is word segmentation by dynamic programming over the pieces between separators.
        """
        parts = re.split(f"({separator.pattern})", text)  # pieces and separators in turn
        pieces = parts[::2]
        most_pieces = self._most_pieces(separator)
        chains_up_to: list[list[_Chain | None]] = [[None], *([] for _ in pieces)]
        for first, piece in enumerate(pieces):
            if not chains_up_to[first]:
                continue
            last_end = min(first + most_pieces.get(_folded(piece), 1), len(pieces))
            for end in range(first + 1, last_end + 1):
                station = self["".join(parts[2 * first : 2 * end - 1])]
                if station >= 0:
                    longer = [_Chain(chain, station) for chain in chains_up_to[first]]
                    chains_up_to[end] = [*chains_up_to[end], *longer][:2]
        return [_as_list(chain) for chain in chains_up_to[-1]]

    def _most_pieces(self, separator: re.Pattern[str]) -> dict[str, int]:
        """For the first piece of each name that holds the separator: how many it may have."""
        if separator not in self._most_pieces_by_separator:
            names = sorted((separator.split(name) for name in [*self.ids, *self.names]), key=len)
            most = {fold(pieces[0]): len(pieces) for pieces in names if len(pieces) > 1}
            self._most_pieces_by_separator[separator] = most
        return self._most_pieces_by_separator[separator]


def _as_list(chain: _Chain | None) -> list[int]:
    stations = []
    while chain:
        stations.append(chain.station)
        chain = chain.earlier
    return stations[::-1]


def _positions(words: list[str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for index, word in enumerate(words):
        found[word] = SEVERAL if word in found else index
    found.pop("", None)
    return found
