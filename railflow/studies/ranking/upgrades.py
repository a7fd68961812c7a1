"""An upgrade: stretches and yards that are enlarged together, and what that brings."""

from dataclasses import dataclass

import numpy as np

from railflow.events.amounts import Amount
from railflow.events.kinds import Expansion
from railflow.events.scenario import Scenario
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.studies.answer import Answer, Harm
from railflow.studies.ranking.stretches import stretch_table, stretches_of
from railflow.studies.settling import Score, Standing
from railflow.studies.study import station_names
from railflow.wording import tidy

Upgrade = tuple[int, ...]  # the numbers of its sites
NO_HELP: Score = (0.0, 0.0)


class Sites:
    """The stretches and yards that can be enlarged: all that are open and have a capacity."""

    def __init__(self, today: Network, gain: Amount) -> None:
        track = today.track
        self.today = today
        self.gain = gain
        is_limited = np.isfinite(track.capacity) & (track.capacity > 0)
        is_closed = track.capacity == 0

        def rows_of(arcs: Array) -> Array:
            both_ways = np.append(arcs, arcs ^ 1)
            return np.unique(track.row[both_ways[track.exists[both_ways]]])

        stretches = [
            arcs
            for arcs in stretches_of(today, by_capacity=False)
            if is_limited[rows_of(arcs)].any() and not is_closed[rows_of(arcs)].any()
        ]
        yards = np.flatnonzero(is_limited[track.first_yard :])
        self.rows = [rows[is_limited[rows]] for rows in map(rows_of, stretches)]
        self.rows += [np.array([track.first_yard + yard]) for yard in yards]
        self.records = stretch_table(today, stretches).to_dict("records")
        self.records += [self._yard_record(yard) for yard in yards.tolist()]
        for record, rows in zip(self.records, self.rows, strict=True):
            links = np.unique(rows[rows < track.first_yard] // 2)
            record["links"] = [name for name in record["links"] if name in track.links[links]]
            record.setdefault("stations", [])

    def _yard_record(self, station: int) -> dict[str, object]:
        track = self.today.track
        name = station_names(self.today)[station]
        return {
            "id": track.stations[station],
            "from": track.stations[station],
            "to": track.stations[station],
            "from_name": name,
            "to_name": name,
            "length": 0.0,
            "load": self.today.load[track.first_yard + station],
            "links": [],
            "stations": [track.stations[station]],
        }

    def __len__(self) -> int:
        return len(self.rows)

    def record(self, upgrade: Upgrade) -> dict[str, object]:
        """The upgrade's row of the table. A chain has no ends of its own."""
        records = [self.records[site] for site in upgrade]
        if len(records) == 1:
            kind = "yard" if records[0]["stations"] else "stretch"
            return records[0] | {"kind": kind}
        return dict.fromkeys(("from", "to", "from_name", "to_name"), "") | {
            "id": " + ".join(each["id"] for each in records),
            "kind": "chain",
            "length": tidy(sum(each["length"] for each in records)),
            "load": np.nan,
            "links": [link for each in records for link in each["links"]],
            "stations": [station for each in records for station in each["stations"]],
        }

    def scenario(self, upgrade: Upgrade) -> Scenario:
        """The expansions that make an upgrade."""
        track = self.today.track
        rows = np.concatenate([self.rows[site] for site in upgrade])
        links = np.unique(rows[rows < track.first_yard] // 2)
        is_two_way = track.exists[2 * links + 1]
        yards = track.stations[rows[rows >= track.first_yard] - track.first_yard].tolist()
        two_way = track.links[links[is_two_way]].tolist()
        one_way = track.links[links[~is_two_way]].tolist()
        events = []
        if two_way or yards:
            events.append(Expansion(two_way, self.gain, station=yards))
        if one_way:
            events.append(Expansion(one_way, self.gain, one_way=True))
        return Scenario(str(self.record(upgrade)["id"]), tuple(events))

    def overfilled(self, answer: Answer) -> Array:
        """For each row of the track: does this plan take room that only the upgrade gives?"""
        today = self.today
        track = today.track
        routing = answer.routing
        draw = routing.volumes * (today.draw / today.volume)[routing.shipments]
        leaving = track.load(today.routes.take(routing.shipments), draw)
        arriving = track.load(routing.routes, draw)
        return overloaded(today.load - leaving + arriving, track.capacity)


@dataclass(frozen=True)
class Trial:
    """The plan with an upgrade, and the plan for the same freight without it.

    An expansion also lets freight move that could have moved before, and that saving is not the
    upgrade's. So the help is the difference of the two plans: firm tons served, and then money.
    """

    upgraded: Answer
    baseline: Answer

    @property
    def help(self) -> Score:
        return max(NO_HELP, gained(self.baseline.harm, self.upgraded.harm))

    @property
    def standing(self) -> Standing:
        least = gained(self.baseline.least_harm, self.upgraded.harm)
        most = gained(self.baseline.harm, self.upgraded.least_harm)
        return Standing(self.help, max(NO_HELP, least), max(NO_HELP, most))


def gained(without: Harm, upgraded: Harm) -> Score:
    return tidy(without.tons - upgraded.tons), tidy(without.money - upgraded.money)
