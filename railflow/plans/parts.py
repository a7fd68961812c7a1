"""Shipments that split: a row for each part."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.model.lots import lot_sizes
from railflow.model.network import Network
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING
from railflow.plans.rotations import check_rotations
from railflow.wording import some

MOST_LOTS = 1e9  # of one shipment; with more, the rounding of a sum can amount to a lot


def check_lots(network: Network, lot: float | str | None) -> None:
    """Refuse lots whose size is unknown, or too small to count, and uneven rotations."""
    _check_trains_are_known(network, lot)
    _check_lots_can_be_counted(network, lot)
    check_rotations(network, lot)


def _check_lots_can_be_counted(network: Network, lot: float | str | None) -> None:
    size = lot_sizes(network, lot)
    too_small = network.volume > MOST_LOTS * size
    if not too_small.any():
        return
    largest = int(np.argmax(np.where(too_small, network.volume, 0)))
    volume = network.volume[largest]
    smallest = 10.0 ** math.ceil(math.log10(volume / MOST_LOTS))
    name = network.shipment_table["id"].iat[largest]
    raise InputError(
        f"lot {size[largest]:g} is too small for shipment {name}, whose volume is {volume:,.12g}. "
        f"Give a lot of {smallest:g} or more.",
        code="lot-too-small",
    )


def _check_trains_are_known(network: Network, lot: float | str | None) -> None:
    if lot == "train" and (unknown := np.isnan(lot_sizes(network, lot))).any():
        ids = network.shipment_table["id"][unknown].tolist()
        raise InputError(
            f"lots of one train need its tons, and nothing tells them for {some(ids)}. "
            "Give train_load in network.toml or in the shipments, or give the lot as a volume."
        )


def divide(
    network: Network, shipments: Array, volumes: Array, lot: float | str | None
) -> tuple[Network, Array, Array]:
    """As `Network.divided`. What is left is whole lots, and not those and a speck of rounding."""
    left = network.volume - np.bincount(shipments, volumes, len(network.volume))
    noise = 2 * ROUNDING * network.volume
    split = np.flatnonzero((left > noise) & (left < network.volume))
    size = lot_sizes(network, lot)[split]
    in_lots = np.round(left[split] / size) * size
    rest = np.where(np.abs(in_lots - left[split]) <= noise[split], in_lots, left[split])
    divided, parts, source = network.divided(np.append(shipments, split), np.append(volumes, rest))
    if divided is not network and lot is not None:
        divided = _with_lots_of_split_rotations(divided, source, lot)
    return divided, parts[: len(shipments)], source


def _with_lots_of_split_rotations(divided: Network, source: Array, lot: float | str) -> Network:
    """State the lots, or a later plan without that default would count each part as one."""
    rotations = Rotations.of(divided)
    in_split_rotation = rotations.tied & rotations.with_partners(np.bincount(source)[source] > 1)
    if not in_split_rotation.any():
        return divided
    stated = divided.column("shipments.lot", np.nan)
    default = divided.volume / divided.trains if lot == "train" else lot
    lots = np.where(in_split_rotation & np.isnan(stated), default, stated)
    return divided.with_column("shipments.lot", lots)


def rejoined(network: Network) -> Network:
    """The network with one row for the parts of a shipment that have the same route."""
    table = network.shipment_table
    parts = np.flatnonzero(table["id"].duplicated(keep=False))
    if not len(parts):
        return network
    keys = pd.Series(
        [(table["id"].iat[row], network.routes[row].tobytes()) for row in parts.tolist()]
    )
    group = pd.factorize(keys)[0]
    first = np.arange(len(table))
    _, first_of_group = np.unique(group, return_index=True)
    first[parts] = parts[first_of_group][group]
    kept, row = np.unique(first, return_inverse=True)
    summed = ["volume", "trains"] if "shipments.trains" in network.applied else ["volume"]
    joined = table.iloc[kept].reset_index(drop=True)
    joined = joined.assign(**{name: np.bincount(row, table[name]) for name in summed})
    placed = None if network.placed is None else np.unique(row[network.placed])
    return replace(network, shipment_table=joined, routes=network.routes.take(kept), placed=placed)
