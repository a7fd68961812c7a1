"""Split flows: a shipment runs in whole lots, and the remainder is one more."""

import numpy as np

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import ROUNDING


def lot_sizes(network: Network, default: float | str | None) -> Array:
    """Each shipment's own lot, else the `default` (a volume, or "train"), else its whole volume.

    With "train", the size is NaN for a shipment of which nothing tells the trains.
    """
    volume = network.volume
    otherwise = volume / network.trains if default == "train" else default or volume
    own = network.column("shipments.lot", np.nan)
    return np.minimum(np.where(np.isnan(own), otherwise, own), volume)


def full_lots(volume: Array, size: Array) -> tuple[Array, Array]:
    """How many full lots each volume holds, and the remainder."""
    full = np.floor(volume / size * (1 + ROUNDING))
    digits = 10.0 ** (14 - np.ceil(np.log10(volume)))  # those that the difference still has
    remainder = np.round((volume - full * size) * digits) / digits
    return full, np.where(remainder > 2 * ROUNDING * volume, remainder, 0)


def count_lots(volume: Array, size: Array) -> Array:
    full, remainder = full_lots(volume, size)
    return full.astype(np.int64) + (remainder > 0)
