"""A result's figures, added up for each value of a column of the shipments."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.groups import values_as_text
from railflow.plans.journeys import journey_sums, plan_journeys
from railflow.plans.outcome import Outcome


def plan_sums(outcome: Outcome, column: str) -> pd.DataFrame:
    """A plan's figures for each value whose freight it touches, the worst hit first."""
    today = outcome.before
    lost = np.flatnonzero(today.running & ~outcome.network.running)
    effects = row_effects(outcome, np.union1d(outcome.moved, lost))
    sums = effect_sums(today, column, effects)
    return with_journeys(today, column, sums, plan_journeys(outcome))


def row_effects(outcome: Outcome, rows: Array) -> pd.DataFrame:
    """What each of these rows, which move or are lost, adds to a plan's figures."""
    effects = outcome.effects(rows)
    figures = {
        "position": rows,
        "moved_volume": effects.moved_volume,
        "cut_off_volume": effects.cut_off_volume,
        "firm_cut_off_volume": effects.firm_cut_off_volume,
        "cost_change": effects.cost_change,
        "unserved_cost_change": effects.unserved_cost_change + 0.0,  # never -0.0
        "total_change": effects.total_change,
    }
    return pd.DataFrame(figures)


def effect_sums(
    today: Network,
    column: str,
    effects: pd.DataFrame,
    within: Sequence[str] = (),
    periods: float = 1,
) -> pd.DataFrame:
    """As `summed_by` for rows like those of `row_effects`, beside each value's traffic of today.

    The effects are for so many `periods` of the network. The shares that are rerouted and lost are
    of what takes up capacity: trains where those are counted, and else tons.
    """
    positions = effects["position"].to_numpy()
    rerouted = effects["moved_volume"].where(today.running[positions], 0.0)
    draw_a_ton = (today.draw / today.volume)[positions]
    effects = effects.assign(
        moved_share=rerouted * draw_a_ton, cut_off_share=effects["cut_off_volume"] * draw_a_ton
    )
    traffic = {"volume": today.volume, "draw": today.draw}
    if counts_trains(today):
        trains_a_ton = (today.trains / today.volume)[positions]
        effects["moved_trains"] = effects["moved_volume"] * trains_a_ton
        effects["cut_off_trains"] = effects["cut_off_volume"] * trains_a_ton
        traffic["trains"] = today.trains
    sums = summed_by(today, column, effects, within)

    running = pd.DataFrame(traffic)[today.running]
    by_value = running.groupby(values_as_text(today, column)[today.running]).sum() * periods
    sums = sums.join(by_value.reindex(sums["value"], fill_value=0.0).set_axis(sums.index))
    draw = sums.pop("draw").replace(0, np.nan)
    sums["moved_share"] /= draw
    sums["cut_off_share"] /= draw
    keys = [*within, "firm_cut_off_volume", "total_change"]
    rising = [key in within for key in keys]
    return sums.sort_values(keys, ascending=rising, kind="stable", ignore_index=True)


def with_journeys(
    today: Network, column: str, sums: pd.DataFrame, journeys: pd.DataFrame
) -> pd.DataFrame:
    """Add those of the figures on delay, reversals and CO₂ that the network can tell."""
    values = values_as_text(today, column)[journeys["position"]]
    figures = journey_sums(journeys, values).dropna(axis="columns", how="all")
    return sums.join(figures, on="value") if len(figures) else sums


def summed_by(
    network: Network, column: str, figures: pd.DataFrame, within: Sequence[str] = ()
) -> pd.DataFrame:
    """Add up the figures for each `value` of a column, `within` groups of the figures' own.

    Each row of the figures has the `position` of its shipment.
    """
    positions = figures["position"].to_numpy()
    rows = figures.drop(columns="position").assign(
        value=values_as_text(network, column)[positions],
        shipments=network.shipment_table["id"].to_numpy()[positions],
    )
    keys = [*within, "value"]
    sums = {name: "sum" for name in figures if name not in (*keys, "position")}
    return rows.groupby(keys, as_index=False).agg({"shipments": "nunique", **sums})


def counts_trains(network: Network) -> bool:
    """Is all freight known in trains as well as in tons?"""
    return network.settings.volume_unit == "tons" and not np.isnan(network.trains).any()


def with_own_columns(table: pd.DataFrame, network: Network) -> pd.DataFrame:
    """A table of shipments, and after its columns the user's own. A clash gets the suffix _own."""
    own = network.own_columns("shipments")
    if "shipment" not in table or not own:
        return table
    shipments = network.shipment_table.drop_duplicates("id").set_index("id")[own]
    shipments = shipments.rename(columns={name: f"{name}_own" for name in own if name in table})
    return table.join(shipments, on="shipment")
