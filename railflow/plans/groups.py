"""The shipments grouped by the values of one of their columns, such as the operator."""

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.model.network import Network
from railflow.model.routes import Array


def find_column(network: Network, typed: str, purpose: str = "by") -> str:
    """The column of the shipments that is called so, in the table or in the user's file."""
    known = [*network.shipment_table]
    headers = {
        each.header: each.field
        for each in network.columns_read
        if each.table == "shipments" and each.field in known
    }
    spellings = headers | dict(zip(known, known, strict=True))
    folded = {_folded(spelling): name for spelling, name in spellings.items()}
    if found := spellings.get(typed) or folded.get(_folded(typed)):
        return found
    choices = ", ".join([*network.own_columns("shipments"), "origin", "destination", "class"])
    remedy = f"{suggest(typed, known)} Use one such as {choices}.".strip()
    raise InputError(
        f"{purpose} {typed!r}: the shipments have no such column. {remedy}",
        code="unknown-column",
        table="shipments",
    )


def values_as_text(network: Network, column: str) -> Array:
    """For each shipment: its value in the column. A blank is ""."""
    codes, distinct = pd.factorize(network.shipment_table[column])
    return np.array([*map(_as_text, distinct), ""], object)[codes]


def _folded(name: str) -> str:
    return name.strip().casefold().replace(" ", "_")


def _as_text(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)
