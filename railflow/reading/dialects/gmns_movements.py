"""The movements of GMNS as turns: a node that lists movements allows no others."""

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.formats.sheet import Sheet, objects
from railflow.model.remedy import Option, Remedy
from railflow.model.turns import LINK, Legs, listed_turns, table_of
from railflow.notation.spelling import key
from railflow.reading.draft import Draft
from railflow.reading.finding_tables import named
from railflow.reading.network_toml import SINCE_VERSION
from railflow.reading.schema import TURNS
from railflow.reading.tabular.table import InputTable
from railflow.wording import count

_HEADERS = {"station": "node_id", "from": "ib_link_id", "to": "ob_link_id"}
_SET_ASIDE = Remedy("To set the movements aside, use ", Option("turns", "none"), ".")


def read_movements(draft: Draft) -> None:
    """Make movement.csv the draft's table of turns, unless it has one or wants none."""
    path = named(draft.beside, "movement.csv")
    is_wanted = draft.read_as >= SINCE_VERSION["turns"] and draft.settings.get("turns") != "none"
    if path is None or not is_wanted or "turns" in draft.tables:
        return
    sheet = next(iter(draft.open(path)), None)
    if sheet is None or len(sheet.rows) < 2:
        return
    fields = {name: _column(sheet, header) for name, header in _HEADERS.items()}
    turns_back = fields["from"] == fields["to"]
    if "type" in map(key, sheet.cells[0]):
        turns_back |= np.array([key(text) == "uturn" for text in _column(sheet, "type")])
    fields["turn"] = np.where(turns_back, "reverse", "through").astype(object)
    for end in ("from", "to"):  # nodes and links are both numbered from 1
        fields[end] = objects(LINK + text if text else "" for text in fields[end])
    draft.tables["turns"] = InputTable(
        TURNS,
        sheet.place,
        sheet.rows[1:],
        draft.findings,
        fields,
        headers=dict(_HEADERS),
        dialect="gmns",
    )


def _column(sheet: Sheet, header: str) -> np.ndarray:
    titles = [key(title) for title in sheet.cells[0]]
    if key(header) not in titles:
        raise InputError(f"{sheet.place} has no column {header}. Add it.", remedy=_SET_ASIDE)
    return sheet.cells[1:, titles.index(key(header))]


def with_unlisted_banned(movements: pd.DataFrame, legs: Legs, rows: InputTable) -> pd.DataFrame:
    """One row for each turn that is listed, and a ban on every other turn at those nodes."""
    ends = np.sort(movements[["from", "to"]].to_numpy(object), axis=1)
    repeated = pd.DataFrame(ends).assign(station=movements["station"]).duplicated()
    movements = movements[~repeated]  # by lane, and for each direction of a two-way link
    listed = listed_turns(legs, movements)
    one, other = legs.pairs()
    at_listed_node = np.isin(legs.tail[one], legs.station_index.get_indexer(movements["station"]))
    unlisted = [pair not in listed for pair in zip(one.tolist(), other.tolist(), strict=True)]
    banned = at_listed_node & np.array(unlisted, bool) & _can_be_run(legs, one, other)
    rows.findings.note(
        f"{rows.place}: the movements are read as turns that hold both ways. A U-turn is a "
        f"reversal, and at their {count(movements['station'].nunique(), 'node')} all others are "
        f"banned ({count(int(banned.sum()), 'turn')})",
        code="turns-applied",
        remedy=_SET_ASIDE,
    )
    bans = table_of(legs, one[banned], other[banned], "banned")
    return pd.concat([movements, bans], ignore_index=True)


def _can_be_run(legs: Legs, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Between two one-way links that both arrive, or both leave, there is no turn to ban."""
    exists = np.ones(len(legs.tail), bool)
    exists[1::2] = legs.links["direction"].to_numpy(object) != "oneway"
    return (exists[one ^ 1] & exists[other]) | (exists[other ^ 1] & exists[one])
