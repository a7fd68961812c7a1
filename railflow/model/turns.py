"""How a train gets from one link to another at a station: through, by reversing, or not at all.

A *leg* is a link as seen from one of its stations, and has the number of the arc that leaves that
station. A turn joins two legs, and holds both ways.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from railflow.model.bearings import bearings
from railflow.model.routes import Array, spans

THROUGH = 0
REVERSE = 1
BANNED = 2
TURN_NAMES = ("through", "reverse", "banned")
TURN_COLUMNS = ("station", "from", "to", "turn")
SHARP_DEGREES = 120  # a train that would deflect by more must change ends
# A table of turns may put one of these before an id: to tell a link from a station of the same
# id, or to name a line that an event has yet to build.
LINK = "link:"
STATION = "station:"
NEW = "new:"


@dataclass(frozen=True, eq=False)
class Turns:
    """The pairs of arcs between which a train does not simply run through.

    Each turn is here both ways. Leaving by the link of arrival is banned unless it is listed.
    """

    arriving: Array
    leaving: Array
    kind: Array  # REVERSE or BANNED


def no_turns() -> pd.DataFrame:
    """An empty table of turns."""
    return pd.DataFrame({name: pd.Series(dtype=str) for name in TURN_COLUMNS})


class Legs:
    """The legs of a network's stations, and the names by which a table of turns knows them."""

    def __init__(self, stations: pd.DataFrame, links: pd.DataFrame) -> None:
        self.stations = stations
        self.links = links
        self.station_index = pd.Index(stations["id"])
        ends = [self.station_index.get_indexer(links[end]) for end in ("from", "to")]
        self.tail = np.column_stack(ends).ravel()
        self.head = np.column_stack(ends[::-1]).ravel()
        self.degree = np.bincount(self.tail, minlength=len(stations))  # for each station

    def by_name(self, stations: Array) -> dict[tuple[int, str], list[int]]:
        """For each of these stations and each name of a link or a neighbour, the legs meant."""
        legs = np.flatnonzero(np.isin(self.tail, stations))
        link_ids = self.links["id"].to_numpy(object)[legs // 2]
        neighbours = self.station_index.to_numpy(object)[self.head[legs]]
        named: dict[tuple[int, str], list[int]] = defaultdict(list)
        by_neighbour: dict[tuple[int, str], list[int]] = defaultdict(list)
        rows = zip(legs.tolist(), self.tail[legs].tolist(), link_ids, neighbours, strict=True)
        for leg, station, link_id, neighbour in rows:
            for prefix in ("", LINK, NEW):
                named[station, prefix + link_id] = [leg]
            for prefix in ("", STATION, NEW):
                by_neighbour[station, prefix + neighbour].append(leg)
        return by_neighbour | named

    def pairs(self) -> tuple[Array, Array]:
        """Every two different legs of one station, the lower number first."""
        by_station = np.argsort(self.tail, kind="stable")
        station_ends = np.cumsum(self.degree)[self.tail[by_station]]
        following = np.arange(1, len(by_station) + 1)
        later_legs = station_ends - following
        return np.repeat(by_station, later_legs), by_station[spans(following, later_legs)]

    def sharp_pairs(self) -> tuple[Array, Array]:
        """The pairs between which a train would deflect by more than `SHARP_DEGREES`.

        Without shapes, plain line may bend any way between stations, so only junctions count.
        """
        one, other = self.pairs()
        found = bearings(self.stations, self.links, self.tail, self.head)
        at_junction = self.degree[self.tail[one]] >= 3
        both_drawn = found.from_shape[one] & found.from_shape[other]
        sharp = (found.deflection(one, other) > SHARP_DEGREES) & (at_junction | both_drawn)
        return one[sharp], other[sharp]


def pairs_of(ones: Iterable[int], others: Iterable[int]) -> list[tuple[int, int]]:
    """Each of the first legs with each of the second, the lower number first."""
    return [(min(pair), max(pair)) for pair in product(ones, others)]


def listed_turns(legs: Legs, table: pd.DataFrame) -> dict[tuple[int, int], int]:
    """The kind of each pair of legs that the table names. A line not yet built names none."""
    stations = legs.station_index.get_indexer(table["station"])
    named = legs.by_name(stations)
    columns = [table[name].tolist() for name in ("from", "to", "turn")]
    kinds = {}
    for station, start, end, turn in zip(stations.tolist(), *columns, strict=True):
        for one, other in pairs_of(named.get((station, start), []), named.get((station, end), [])):
            if one != other or turn != "through":  # only a reversal leads back onto the same link
                kinds[one, other] = TURN_NAMES.index(turn)
    return kinds


def resolve_turns(
    legs: Legs, table: pd.DataFrame, can_reverse: Array, *, from_angles: bool
) -> Turns:
    """The kind of every turn: as listed, else by its angle, and then as `can_reverse` allows.

    `can_reverse` has "true", "false" or "" for each station.
    """
    listed = listed_turns(legs, table)
    pairs = [np.array(list(listed), np.int64).reshape(-1, 2)]
    if from_angles:
        pairs.append(np.column_stack(legs.sharp_pairs()))
    turning_back = np.flatnonzero(can_reverse[legs.tail] == "true")
    pairs.append(np.column_stack([turning_back, turning_back]))
    one, other = np.concatenate(pairs).T
    kind = np.full(len(one), REVERSE)
    kind[: len(listed)] = list(listed.values())
    kind[(kind == REVERSE) & (can_reverse[legs.tail[one]] == "false")] = BANNED

    first_mention = np.unique(one * len(legs.tail) + other, return_index=True)[1]
    usual_kind = np.where(one == other, BANNED, THROUGH)
    kept = first_mention[(kind != usual_kind)[first_mention]]
    mirrored = kept[one[kept] != other[kept]]
    return Turns(
        arriving=np.append(one[kept], other[mirrored]) ^ 1,
        leaving=np.append(other[kept], one[mirrored]),
        kind=np.append(kind[kept], kind[mirrored]),
    )


def with_sharp_turns(legs: Legs, table: pd.DataFrame) -> pd.DataFrame:
    """The table, and then a row for each sharp turn that it does not list."""
    listed = listed_turns(legs, table)
    one, other = legs.sharp_pairs()
    pairs = zip(one.tolist(), other.tolist(), strict=True)
    unlisted = np.array([pair not in listed for pair in pairs], bool)
    found = table_of(legs, one[unlisted], other[unlisted], "reverse")
    return pd.concat([table, found], ignore_index=True).fillna("")


def with_old_turns_kept(before: Legs, after: Legs, table: pd.DataFrame) -> pd.DataFrame:
    """The table, with the rows that keep new links from changing the turns between old ones.

    A new link can make a junction of plain line, where a bend would then count as a sharp turn.
    """
    settled = {*zip(*(legs.tolist() for legs in before.sharp_pairs()), strict=True)}
    settled |= listed_turns(after, table).keys()
    one, other = after.sharp_pairs()
    pairs = zip(one.tolist(), other.tolist(), strict=True)
    changed = np.array([pair not in settled for pair in pairs], bool) & (other < len(before.tail))
    if not changed.any():
        return table
    rows = table_of(after, one[changed], other[changed], "through")
    return pd.concat([table, rows], ignore_index=True).fillna("")


def table_of(legs: Legs, one: Array, other: Array, turn: str) -> pd.DataFrame:
    """Rows for these pairs of legs, each leg named by its neighbour where that is enough."""
    named = legs.by_name(legs.tail[one])
    station_ids = legs.station_index.to_numpy(object)
    link_ids = legs.links["id"].to_numpy(object)

    def name(leg: int) -> str:
        station = int(legs.tail[leg])
        neighbour = station_ids[legs.head[leg]]
        if named[station, neighbour] == named[station, STATION + neighbour] == [leg]:
            return neighbour
        link_id = link_ids[leg // 2]
        return LINK + link_id if (station, STATION + link_id) in named else link_id

    columns = {
        "station": station_ids[legs.tail[one]],
        "from": [name(leg) for leg in one.tolist()],
        "to": [name(leg) for leg in other.tolist()],
        "turn": [turn] * len(one),
    }
    return pd.DataFrame(columns, dtype=str)
