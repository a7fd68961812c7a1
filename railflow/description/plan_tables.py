"""A plan's tables: who is affected, where they go now, and what is full."""

import numpy as np
import pandas as pd

from railflow.description import capacities, freight
from railflow.description.detours import MOST_SPELT, detour_texts, group_moves, spelt
from railflow.description.elements import Column, Depth, Table, Wishes, unless_blank
from railflow.description.journey_words import reversal_texts
from railflow.description.maps import Map
from railflow.description.names import Names
from railflow.description.of_explanation import explanation_table
from railflow.description.quantities import Units
from railflow.model.routes import Array
from railflow.plans.plan import Plan
from railflow.plans.sums import plan_sums, row_effects
from railflow.plans.tables import noteworthy


def plan_tables(
    plan: Plan, names: Names, units: Units, wishes: Wishes, picture: Map
) -> list[Table]:
    """In the order of reading: what is lost, what moves, and what is full."""
    sums = [_by(plan, names, units, column) for column in wishes.by]
    explained = [explanation_table(each, names, units) for each in wishes.explanations]
    if not wishes.usual_tables:
        return sums + explained
    return [
        _lost(plan, names, units),
        *sums,
        *_moves(plan, names, units),
        *explained,
        _unserved_before(plan, names, units),
        capacities.bottleneck_table(names, units, plan.bottlenecks, [], Depth.SCREEN),
        _yards(plan.stations, names, units),
        _changed_links(picture.links, names, units),
        Table("Links", "All links", picture.columns, depth=Depth.SHEET),
    ]


def _by(plan: Plan, names: Names, units: Units, column: str) -> Table:
    return freight.effects_table(names, units, column, plan_sums(plan, column))


def _largest_first(plan: Plan, marked: Array) -> Array:
    rows = np.flatnonzero(marked)
    return rows[np.argsort(-plan.network.volume[rows], kind="stable")]


def _why(plan: Plan, rows: Array) -> Column:
    return Column("Why", [plan.reasons[row].text for row in rows.tolist()], main=True)


def _lost(plan: Plan, names: Names, units: Units) -> Table:
    rows = _largest_first(plan, plan.before.running & ~plan.network.running)
    costs = freight.priced(plan.unserved_cost_changes(rows), plan.costs.firm[rows])
    columns = [
        *freight.shipment_columns(names, units, rows, main=True),
        units.money_column("Cost", costs),
        _why(plan, rows),
    ]
    return Table("Lost freight", "Lost freight, largest first", columns, urgent=True)


def _unserved_before(plan: Plan, names: Names, units: Units) -> Table:
    rows = _largest_first(plan, ~plan.before.running & ~plan.network.running)
    columns = [*freight.shipment_columns(names, units, rows, main=True), _why(plan, rows)]
    return Table("Unserved before", "Freight that did not run before either", columns)


def _moves(plan: Plan, names: Names, units: Units) -> list[Table]:
    """The diversions, and then each row of the plan that takes one."""
    moved = plan.moved
    old = plan.before.routes.take(moved)
    new = plan.network.routes.take(moved)
    group, detours = group_moves(plan.network.track, old, new)
    texts = detour_texts(names, detours)
    moves = row_effects(plan, moved).assign(
        group=group, trains=plan.network.trains[moved], shipment=plan.source[moved]
    )
    moves = _dearest_first(moves)
    order = "largest saving first" if _all_save(moves) else "dearest first"
    diversions = _dearest_first(
        moves.groupby("group").agg(
            shipments=("shipment", "nunique"),
            moved_volume=("moved_volume", "sum"),
            trains=("trains", "sum"),
            total_change=("total_change", "sum"),
            example=("position", "first"),
        )
    )
    grouped = [
        Column("New route", texts[diversions.index]),
        Column("Shipments", diversions["shipments"], form="number"),
        units.volume_column("Freight", diversions["moved_volume"]),
        *freight.train_column(units, diversions["trains"]),
        units.money_column("Cost change", diversions["total_change"]),
    ]
    each = _move_columns(plan, names, units, moves, texts[moves["group"]])
    return [
        Table("Diversions", f"Diversions, {order}", grouped, routes=diversions["example"].tolist()),
        Table("Moves", f"Rerouted shipments, {order}", each, routes=moves["position"].tolist()),
    ]


def _move_columns(
    plan: Plan, names: Names, units: Units, moves: pd.DataFrame, new_routes: Array
) -> list[Column]:
    """A workbook also has both routes in full."""
    before = plan.before
    after = plan.network
    rows = moves["position"].to_numpy()
    columns = freight.shipment_columns(names, units, rows)
    has_parts = len(np.unique(plan.source)) < len(plan.source)
    if has_parts or (plan.lots[rows] > 1).any():
        columns.append(Column("Lots", plan.lots[rows], form="number", minor=True))
    columns += [
        Column("New route", new_routes, main=True),
        units.money_column("Cost change", moves["total_change"]),
        Column("Old length", before.route_length[rows], "km", "number", Depth.SHEET),
        Column("New length", after.route_length[rows], "km", "number", Depth.SHEET),
    ]
    if len(rows) > MOST_SPELT:
        return columns
    track = after.track
    old = before.routes.take(rows)
    new = after.routes.take(rows)
    delay = track.running_hours(new) - track.running_hours(old)
    reversals = reversal_texts(names, track.reversal_lists(new))
    return [
        *columns,
        *unless_blank(
            Column("Delay", delay, "h", "change", Depth.SHEET),
            Column("Reverses at", reversals, depth=Depth.SHEET),
        ),
        Column("Whole old route", lambda: spelt(track, old), depth=Depth.SHEET),
        Column("Whole new route", lambda: spelt(track, new), depth=Depth.SHEET),
    ]


def _all_save(table: pd.DataFrame) -> bool:
    return bool((table["total_change"] <= 0).all() and table["total_change"].any())


def _dearest_first(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("total_change", ascending=_all_save(table), kind="stable")


def _yards(yards: pd.DataFrame, names: Names, units: Units) -> Table:
    columns = [Column("Yard", names.stations(yards["id"]))]
    return Table("Yards", "Yards", columns + capacities.change_columns(units, yards))


def _changed_links(links: pd.DataFrame, names: Names, units: Units) -> Table:
    links = links[noteworthy(links)]
    links = links.assign(shift=(links["load_after"] - links["load_before"]).abs())
    links = links.sort_values(["event", "shift"], ascending=False, kind="stable")
    columns = capacities.link_names(names, links) + capacities.change_columns(units, links)
    ids = [[link] for link in links["id"]]
    return Table("Changed links", "Links that changed or are full", columns, links=ids)
