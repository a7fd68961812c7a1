"""The table of turns: each row names a station, two of its links, and what a train does there."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.bearings import position_axes
from railflow.model.network import Network
from railflow.model.remedy import Remedy
from railflow.model.turns import LINK, NEW, STATION, Legs, no_turns, pairs_of
from railflow.notation.spelling import fold
from railflow.reading.dialects.gmns_movements import with_unlisted_banned
from railflow.reading.draft import Draft
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.table import InputTable
from railflow.wording import some


def build_turns(draft: Draft, network: Network, directory: Directory) -> pd.DataFrame:
    """The checked turns, with every station and link named by its id."""
    _warn_of_angles_without_positions(draft, network)
    rows = draft.tables.get("turns")
    if rows is None or not len(rows):
        return no_turns()
    legs = Legs(network.station_table, network.link_table)
    stations = directory.column(rows, "station")
    names = _LegNames(legs, stations, directory, draft.new_lines)
    rows.fault(rows.text("turn") == "", "turn", "is blank. Type through, reverse or banned.")
    columns = {
        "station": legs.station_index.to_numpy(object)[np.maximum(stations, 0)],
        "from": names.column(rows, "from"),
        "to": names.column(rows, "to"),
        "turn": rows.values("turn"),
    }
    table = pd.DataFrame({name: list(map(str, cells)) for name, cells in columns.items()})
    table = table.assign(**{title: list(map(str, cells)) for title, cells in rows.extras.items()})
    if rows.dialect == "gmns":
        return with_unlisted_banned(table, legs, rows)
    _report_contradictions(rows, table, names)
    return table


class _LegNames:
    """Finds the link or the neighbour that a cell means at the station of its row."""

    def __init__(
        self, legs: Legs, stations: np.ndarray, directory: Directory, new_lines: Collection[str]
    ) -> None:
        self.legs = legs
        self.stations = stations.tolist()  # for each row; negative where it is not known
        self.directory = directory
        self.new_lines = set(map(fold, new_lines))
        self.named = legs.by_name(stations)

    def column(self, rows: InputTable, name: str) -> list[str]:
        """The cells as the model names legs. One that names none is reported, and blank."""
        found = []
        faults = {}
        for index, (station, text) in enumerate(zip(self.stations, rows.text(name), strict=True)):
            try:
                found.append(self._name(station, text) if station >= 0 else "")
            except InputError as error:
                found.append("")
                faults[index] = str(error)
        rows.fault(np.isin(np.arange(len(rows)), list(faults)), name, faults.__getitem__)
        return found

    def legs_of(self, row: int, name: str) -> list[int]:
        return self.named.get((self.stations[row], name), [])

    def _name(self, station: int, text: str) -> str:
        """The id of the link or neighbour, with a prefix only where it needs one."""
        if not text:
            raise InputError("is blank. Name a neighbouring station or a link.")
        neighbour = self._station_id(text)
        as_link = self.named.get((station, LINK + text))
        as_neighbour = self.named.get((station, STATION + neighbour))
        if as_link and as_neighbour and as_link != as_neighbour:
            raise InputError(
                f"is both a link and a neighbour of {self.directory.ids[station]}. "
                f"Write {LINK}{text} or {STATION}{neighbour}."
            )
        if as_link:
            return text
        if as_neighbour:
            is_plain = self.named[station, neighbour] == as_neighbour
            return neighbour if is_plain else STATION + neighbour
        if text.startswith(NEW):
            return NEW + self._station_id(text.removeprefix(NEW).strip())
        if (station, text) in self.named:  # with a prefix
            return text
        if fold(text) in self.new_lines or neighbour in map(self._station_id, self.new_lines):
            return NEW + neighbour
        raise InputError(self._why_not(station, text))

    def _station_id(self, text: str) -> str:
        """The id of the station that the text names, or else the text."""
        position = self.directory[text]
        return self.directory.ids[position] if position >= 0 else text

    def _why_not(self, station: int, text: str) -> str:
        ids = self.directory.ids
        here = np.flatnonzero(self.legs.tail == station)
        neighbours = list(dict.fromkeys(ids[each] for each in self.legs.head[here]))
        link_ids = self.legs.links["id"]
        if (link_ids == text).any():
            fault = f"is a link that does not meet station {ids[station]}"
        elif self.directory[text] >= 0:
            fault = f"is no neighbour of station {ids[station]}"
        else:
            fault = f"is neither a neighbour nor a link of station {ids[station]}"
        if not len(here):
            return f"{fault}, which has no links. Remove the row."
        return (
            f"{fault}. Use one of the stations {some(neighbours, 6)} or of the links "
            f"{some(link_ids.iloc[here // 2].tolist(), 6)}. For a line that an event builds, "
            f"write {NEW}{text}."
        )


def _report_contradictions(rows: InputTable, table: pd.DataFrame, names: _LegNames) -> None:
    """Two rows that disagree on one turn, and a row that runs through onto the link it came by."""
    turns = table["turn"].tolist()
    first_row_of: dict[tuple[int, int], int] = {}
    faults = {}
    for row, (start, end) in enumerate(zip(table["from"], table["to"], strict=True)):
        pairs = pairs_of(names.legs_of(row, start), names.legs_of(row, end)) if turns[row] else []
        if turns[row] == "through" and pairs and all(one == other for one, other in pairs):
            faults[row] = "leads back onto the same link. Type reverse or banned."
        for pair in pairs:
            earlier = first_row_of.setdefault(pair, row)
            if turns[earlier] != turns[row]:
                faults[row] = (
                    f"disagrees with row {rows.rows[earlier]}, where the same turn is "
                    f"{turns[earlier]!r}. A turn holds both ways, so keep one of the two rows."
                )
    faulty = np.isin(np.arange(len(rows)), list(faults))
    rows.fault(faulty, "turn", faults.__getitem__)


def _warn_of_angles_without_positions(draft: Draft, network: Network) -> None:
    if network.settings.turns != "angles":
        return
    stations = network.station_table
    unplaced = stations[list(position_axes(stations))].isna().any(axis=1)
    if unplaced.any():
        draft.findings.warn(
            f"turns are to come from angles, but {unplaced.sum():,} of {len(stations):,} stations "
            f"have no position ({some(stations['id'][unplaced].tolist(), 3)}), so the turns at "
            "them and towards them count as through",
            code="angles-without-positions",
            table="stations",
            remedy=Remedy("Give the stations lon and lat, or list those turns in turns.csv."),
        )
