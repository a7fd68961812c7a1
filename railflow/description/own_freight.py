"""One group's part of a plan or calendar, cut out so that nothing of the others comes with it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.groups import values_as_text
from railflow.plans.phrases import without_shortfalls

_SHARED_ROTATION = "another leg of its rotation does not run"


@dataclass(frozen=True, eq=False)
class OwnFreight:
    """All that a group's report is made from, besides the events and the dates."""

    value: str
    today: Network  # with only its shipments, on today's routes
    moves: pd.DataFrame  # its rows of the result's tables
    unserved: pd.DataFrame


def own_freight(
    today: Network, moves: pd.DataFrame, unserved: pd.DataFrame, column: str
) -> Iterator[OwnFreight]:
    """For each value of a column of the shipments, in order."""
    values = values_as_text(today, column)
    value_of = dict(zip(today.shipment_table["id"], values, strict=True))
    unserved = unserved.assign(reason=_discreet_reasons(today, values, unserved))
    # What these say of room that is lacking comes from the loads of all.
    unserved = unserved.drop(columns=["shortfalls", "full_links", "full_stations"])
    # The column itself would say the same in every row.
    other_columns = tuple(
        each for each in today.columns_read if (each.table, each.header) != ("shipments", column)
    )
    moves_of = moves.groupby(moves["shipment"].map(value_of).to_numpy()).indices
    unserved_of = unserved.groupby(unserved["shipment"].map(value_of).to_numpy()).indices
    for value, rows in sorted(pd.Series(values).groupby(values).indices.items()):
        own_moves = moves.iloc[moves_of.get(value, [])]
        own_unserved = unserved.iloc[unserved_of.get(value, [])]
        own_today = replace(with_only(today, rows), columns_read=other_columns)
        yield OwnFreight(value, own_today, own_moves, own_unserved)


def with_only(network: Network, rows: Array) -> Network:
    """The network with these shipments, and without the notices and sources that tell of others."""
    return replace(
        network,
        shipment_table=network.shipment_table.iloc[rows].reset_index(drop=True),
        routes=network.routes.take(rows),
        placed=np.empty(0, int),
        notices=(),
        sources=(),
    )


def _discreet_reasons(today: Network, values: Array, unserved: pd.DataFrame) -> list[str]:
    """Without the room that is left by others, or the limits of another group's trains."""
    rotation = today.column("shipments.rotation", "")
    groups_in_rotation = pd.Series(values).groupby(rotation).transform("nunique").to_numpy()
    shared = set(today.shipment_table["id"][(rotation != "") & (groups_in_rotation > 1)])
    reasons = []
    for shipment, cause, text in unserved[["shipment", "cause", "reason"]].to_numpy():
        tells_of_partner = cause == "rotation" and shipment in shared
        reasons.append(_SHARED_ROTATION if tells_of_partner else without_shortfalls(text))
    return reasons
