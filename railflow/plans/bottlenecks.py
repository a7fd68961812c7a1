"""The full links of a plan, grouped into stretches of line, and its full yards."""

import numpy as np
import pandas as pd

from railflow.model.routes import Array
from railflow.model.track import Track, overloaded, tolerance
from railflow.plans.enlargements import Enlargement, best_enlargements
from railflow.plans.outcome import Outcome
from railflow.plans.place_names import stretch_ends
from railflow.plans.tables import lists
from railflow.wording import tidy

_NO_MOVE = Enlargement((), (), extra_capacity=0, saving=0, extra_volume=0, firm=False)


def full_stretches(outcome: Outcome, barring: Array) -> list[Array]:
    """The rows of each stretch that is full, those with the highest price first.

    Whole shipments rarely fill a link to the ton. A link also counts as full if the LP prices it,
    if freight had to leave it, or if it is `barring` unserved freight.
    """
    network = outcome.network
    capacity = network.track.capacity
    filled = network.load >= capacity - tolerance(capacity)
    relieved = overloaded(outcome.change.network.load, capacity)
    full = filled | relieved | barring | (outcome.prices > 0)
    rows = np.flatnonzero((capacity > 0) & np.isfinite(capacity))
    if not full[rows].any():
        return []
    stretch_of_row = _stretch_numbers(outcome, rows)
    full_numbers = np.unique(stretch_of_row[full[rows]])
    stretches = [rows[stretch_of_row == number] for number in full_numbers]
    return sorted(stretches, key=lambda rows: (-outcome.prices[rows].sum(), rows[0]))


def _stretch_numbers(outcome: Outcome, rows: Array) -> Array:
    """Links of one stretch have the same capacity, and the same shipments before and after.

    The sum of a random tag for each shipment stands for the set of those on a link.
    """
    track = outcome.network.track
    tags = np.random.default_rng(0).integers(1, 2**31, len(outcome.network.volume)).astype(float)
    users_before = track.load(outcome.before.routes, tags)[rows]
    users_after = track.load(outcome.network.routes, tags)[rows]
    idle = users_before + users_after == 0
    stands_alone = idle | (rows >= track.first_yard)
    own_number = np.where(stands_alone, rows, -1)
    traits = np.column_stack([track.capacity[rows], own_number, users_before, users_after])
    return np.unique(traits, axis=0, return_inverse=True)[1].ravel()


def bottleneck_table(
    outcome: Outcome, stretches: list[Array], barring_firm: Array, effort: float = 1
) -> pd.DataFrame:
    """One row for each full stretch or yard, those whose enlargement helps most first.

    With `extra_capacity` more here, and as much on the places that it must be enlarged with
    (`with_links` and `with_stations`), a plan saves at least `saving`, or lets `extra_volume` more
    run. `value` is the saving for each ton or train of capacity, and 0 unless this place alone
    gives it. `price` is the LP's estimate, which may need other places too. A study of many plans
    asks for less `effort` in the search for these figures.
    """
    track = outcome.network.track
    first = np.array([rows[0] for rows in stretches], dtype=int)
    ends = [stretch_ends(track, rows) for rows in stretches]
    prices = [tidy(outcome.prices[rows].sum()) for rows in stretches]
    moves = [move or _NO_MOVE for move in best_enlargements(outcome, stretches, effort)]
    others = [
        [row for row in move.rows if row not in own]
        for move, own in zip(moves, stretches, strict=True)
    ]
    table = pd.DataFrame(
        {
            "id": pd.Series([track.name(row) for row in first], dtype=str),
            "from": track.stations[[start for start, _ in ends]],
            "to": track.stations[[end for _, end in ends]],
            "capacity": track.capacity[first],
            "load": outcome.network.load[first],
            "value": np.array([*map(_value, moves, prices)], float),
            "links": lists([_link_ids(track, rows.tolist()) for rows in stretches]),
            "kind": np.where(first < track.first_yard, "link", "station"),
            "bars_firm_freight": np.array([barring_firm[rows].any() for rows in stretches], bool),
            "price": np.array(prices, float),
            "extra_capacity": np.array([move.extra_capacity for move in moves], float),
            "saving": np.array([tidy(move.saving) for move in moves], float),
            "extra_volume": np.array([tidy(move.extra_volume) for move in moves], float),
            "with_links": lists([_link_ids(track, rows) for rows in others]),
            "with_stations": lists([_station_ids(track, rows) for rows in others]),
        }
    )
    order = sorted(range(len(moves)), key=lambda number: _rank(moves[number]))
    return table.iloc[order].reset_index(drop=True)


def _value(move: Enlargement, price: float) -> float:
    """The LP's price holds for further units too, so the value is no higher than that."""
    if len(move.places) != 1:
        return 0.0
    a_unit = tidy(move.saving / move.extra_capacity)
    return min(a_unit, price) if price else a_unit


def _rank(move: Enlargement) -> tuple[float, ...]:
    if not move.places:
        return (np.inf,)
    return len(move.places), not move.firm, -move.gain / move.extra_capacity


def _link_ids(track: Track, rows: list[int]) -> list[str]:
    return [track.name(row) for row in rows if row < track.first_yard]


def _station_ids(track: Track, rows: list[int]) -> list[str]:
    return [track.name(row) for row in rows if row >= track.first_yard]
