"""What a plan does to journeys besides their cost: delay, reversals and CO₂.

A *journey table* has a row for each part of a shipment that is rerouted or lost, with the
`position` of the shipment. Its figures can be added up for any group of rows by `journey_sums`.
"""

from typing import Any

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.outcome import Outcome
from railflow.wording import tidy

GRAMS_A_TON = 1e6
# The figures that grow with the number of days.
AMOUNTS = ["timed_traffic", "traffic_hours", "extra_reversals", "co2_change", "co2_by_road"]


def plan_journeys(outcome: Outcome) -> pd.DataFrame:
    """The journey table of a plan. Positions are those in its own networks."""
    before = outcome.before
    after = outcome.network
    track = after.track
    rows = outcome.moved[before.running[outcome.moved]]
    hours = np.full(len(rows), np.nan)
    reversals = np.zeros(len(rows))
    if track.has_turns or not np.isnan(track.hours).all():
        old = before.routes.take(rows)
        new = after.routes.take(rows)
        hours = track.running_hours(new) - track.running_hours(old)
        reversals = track.reversals(new).sizes - track.reversals(old).sizes
    km = after.route_length[rows] - before.route_length[rows]
    lost = np.flatnonzero(before.running & ~after.running)
    rerouted = _rerouted(before, rows, after.volume[rows], outcome.lots[rows], km, hours, reversals)
    return _joined(rerouted, _lost(before, lost, after.volume[lost]))


def listed_journeys(today: Network, moves: pd.DataFrame, unserved: pd.DataFrame) -> pd.DataFrame:
    """The journey table for tables of moves and unserved freight. A calendar's `period` is kept."""
    moves = moves[moves["old_links"].map(len) > 0]
    unserved = unserved[unserved["cut_off_volume"] > 0]
    rerouted = _rerouted(
        today,
        positions_of(today, moves["shipment"]),
        moves["volume"].to_numpy(float),
        moves["lots"].to_numpy(float),
        km=(moves["new_length"] - moves["old_length"]).to_numpy(float),
        hours=(moves["new_hours"] - moves["old_hours"]).to_numpy(float),
        reversals=(moves["new_reversals"].map(len) - moves["old_reversals"].map(len)).to_numpy(),
    )
    positions = positions_of(today, unserved["shipment"])
    lost = _lost(today, positions, unserved["cut_off_volume"].to_numpy(float))
    if "period" in moves:
        rerouted["period"] = moves["period"].to_numpy()
        lost["period"] = unserved["period"].to_numpy()
    return _joined(rerouted, lost)


def positions_of(network: Network, ids: pd.Series) -> Array:
    """For each id, a row of that shipment: of several, the first that runs."""
    running_first = np.argsort(~network.running, kind="stable")
    firsts = network.shipment_table["id"].iloc[running_first].drop_duplicates()
    return firsts.index.to_numpy()[pd.Index(firsts).get_indexer(ids)]


def journey_sums(journeys: pd.DataFrame, groups: Array) -> pd.DataFrame:
    """The figures of each group, under their JSON keys. One that the network cannot tell is NaN.

    The mean delay is that of a rerouted train, or of a ton where trains are not counted.
    """
    grouped = journeys.groupby(groups)
    sums = grouped[AMOUNTS].sum(min_count=1)
    figures = {
        "mean_delay_hours": sums["traffic_hours"] / sums["timed_traffic"].replace(0, np.nan),
        "worst_delay_hours": grouped["delay_hours"].max(),
        **{name: sums[name] for name in ("extra_reversals", "co2_change", "co2_by_road")},
    }
    return pd.DataFrame(figures).map(tidy)


def journey_totals(journeys: pd.DataFrame) -> dict[str, Any]:
    """As `journey_sums` for all rows together, with None for what is not known."""
    sums = journey_sums(journeys, np.zeros(len(journeys), int)).reindex([0]).iloc[0]
    return {name: None if np.isnan(value) else float(value) for name, value in sums.items()}


def _rerouted(
    network: Network,
    positions: Array,
    volume: Array,
    lots: Array,
    km: Array,
    hours: Array,
    reversals: Array,
) -> pd.DataFrame:
    """`km`, `hours` and `reversals` are what one journey has more than today."""
    trains = network.trains[positions] * volume / network.volume[positions]
    counts_trains = not np.isnan(network.trains).any()
    traffic = trains if counts_trains else volume
    journeys = trains if counts_trains else lots
    figures = {
        "position": positions,
        "delay_hours": hours,
        "timed_traffic": np.where(np.isnan(hours), 0.0, traffic),
        "traffic_hours": traffic * hours,
        "extra_reversals": journeys * reversals if network.track.has_turns else np.nan,
        "co2_change": _tons_of_co2(network, volume * km, network.co2_rail[positions]),
        "co2_by_road": _tons_of_co2(network, 0 * volume, network.settings.co2_road),
    }
    return pd.DataFrame(figures)


def _lost(network: Network, positions: Array, volume: Array) -> pd.DataFrame:
    """Lost freight is taken to go by road, over the length of its old route."""
    ton_km = volume * network.route_length[positions]
    figures = {
        "position": positions,
        "co2_change": _tons_of_co2(network, 0 * ton_km, network.co2_rail[positions]),
        "co2_by_road": _tons_of_co2(network, ton_km, network.settings.co2_road),
    }
    return pd.DataFrame(figures)


def _tons_of_co2(network: Network, ton_km: Array, grams: Array | float | None) -> Array:
    if grams is None or network.settings.volume_unit != "tons":
        return np.full(len(ton_km), np.nan)
    return ton_km * grams / GRAMS_A_TON


def _joined(rerouted: pd.DataFrame, lost: pd.DataFrame) -> pd.DataFrame:
    lost = lost.reindex(columns=rerouted.columns)
    columns = {name: np.concatenate([rerouted[name], lost[name]]) for name in rerouted}
    figures = [name for name in columns if name not in ("position", "period")]
    return pd.DataFrame(columns).astype(dict.fromkeys(figures, float))
