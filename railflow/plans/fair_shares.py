"""What each group loses under fair shares, and what sharing the loss has cost."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.tolerances import INTEGRALITY
from railflow.plans.balance import Balance
from railflow.plans.groups import find_column, values_as_text
from railflow.solver.formulation.obligations import NO_GROUP
from railflow.solver.solve import Routing
from railflow.wording import tidy


@dataclass(frozen=True)
class GroupShare:
    """One group's freight that runs today and may move, and its loss, in the capacity unit."""

    value: str
    traffic: float
    lost: float

    @property
    def share(self) -> float:
        return self.lost / self.traffic


@dataclass(frozen=True)
class FairnessPrice:
    """How much more the plan loses and costs than the one that does not share its losses.

    It is `proven` where the shares and both plans are proven the best.
    """

    unserved_volume: float
    firm_unserved_volume: float
    total_change: float
    proven: bool

    @property
    def is_nothing(self) -> bool:
        return not (self.unserved_volume or self.firm_unserved_volume or self.total_change)

    @classmethod
    def between(cls, fair: Balance, without: Balance, proven: bool) -> "FairnessPrice":
        """Where the fair plan happens to be the better one by any measure, its price is nothing."""
        if (fair.firm_unserved_volume, fair.money) < (without.firm_unserved_volume, without.money):
            without = fair
        return cls(
            unserved_volume=tidy(fair.unserved_volume - without.unserved_volume),
            firm_unserved_volume=tidy(fair.firm_unserved_volume - without.firm_unserved_volume),
            total_change=tidy(fair.total_change - without.total_change),
            proven=proven,
        )


@dataclass(frozen=True)
class FairShares:
    """The result of `fair=`.

    Attributes
    ----------
    column
        The column of the shipments whose values are the groups.
    groups
        Each group with freight that runs today and may move, the largest first. `table` has the
        same as a DataFrame.
    proven, gap
        Whether no plan has a lower sum of lost² / traffic, and by what share of it one might.
    price
        The further tons and money against the plan without fair shares.
    """

    column: str
    groups: tuple[GroupShare, ...]
    gap: float
    price: FairnessPrice

    @property
    def proven(self) -> bool:
        return self.gap == 0

    @property
    def unfairness(self) -> float:
        """The sum of lost² / traffic."""
        return tidy(sum(group.lost * group.share for group in self.groups))

    @property
    def loss_is_proven(self) -> bool:
        """Does every plan lose something?"""
        return self.unfairness > 0 and self.gap < 1 - INTEGRALITY

    @classmethod
    def added_up(cls, plans: Sequence["FairShares"], weights: Sequence[float]) -> "FairShares":
        """The weighted sum over plans that follow each other, with the widest of their gaps."""
        traffic: dict[str, float] = defaultdict(float)
        lost: dict[str, float] = defaultdict(float)
        for plan, weight in zip(plans, weights, strict=True):
            for group in plan.groups:
                traffic[group.value] += weight * group.traffic
                lost[group.value] += weight * group.lost
        groups = [GroupShare(value, tidy(traffic[value]), tidy(lost[value])) for value in traffic]
        prices = [plan.price for plan in plans]
        price = FairnessPrice(
            unserved_volume=tidy(np.dot(weights, [each.unserved_volume for each in prices])),
            firm_unserved_volume=tidy(
                np.dot(weights, [each.firm_unserved_volume for each in prices])
            ),
            total_change=tidy(np.dot(weights, [each.total_change for each in prices])),
            proven=all(each.proven for each in prices),
        )
        gap = max(plan.gap for plan in plans)
        return cls(plans[0].column, _largest_first(groups), gap, price)

    @property
    def table(self) -> pd.DataFrame:
        """The `value`, `traffic`, `lost` and `share` of each group."""
        table = pd.DataFrame(self._records(), columns=["value", "traffic", "lost", "share"])
        return table.astype({"value": str, "traffic": float, "lost": float, "share": float})

    def to_dict(self) -> dict[str, Any]:
        """As the JSON has it."""
        return {
            "column": self.column,
            "proven": self.proven,
            "gap": self.gap,
            "groups": self._records(),
            "price": asdict(self.price),
        }

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "FairShares":
        groups = [
            GroupShare(each["value"], each["traffic"], each["lost"]) for each in stored["groups"]
        ]
        return cls(stored["column"], tuple(groups), stored["gap"], FairnessPrice(**stored["price"]))

    def _records(self) -> list[dict[str, Any]]:
        return [asdict(group) | {"share": group.share} for group in self.groups]


@dataclass(frozen=True, eq=False)
class Groups:
    """The freight among which a loss is shared."""

    column: str
    values: list[str]  # for each group
    group: Array  # for each shipment; NO_GROUP unless it runs today and may be dropped or moved

    @classmethod
    def of(cls, network: Network, typed_column: str, in_play: Array) -> "Groups":
        column = find_column(network, typed_column, "fair")
        counted = in_play & network.running
        numbers, values = pd.factorize(values_as_text(network, column)[counted])
        group = np.full(len(counted), NO_GROUP)
        group[counted] = numbers
        return cls(column, values.tolist(), group)

    def shares(self, network: Network, routing: Routing) -> tuple[GroupShare, ...]:
        """By plain arithmetic. In `network` the freight is still on today's routes."""
        dropped = np.where(routing.routes.sizes == 0, routing.volumes, 0)
        lost_share = np.bincount(routing.shipments, dropped, len(self.group)) / network.volume
        counted = self.group != NO_GROUP
        traffic = np.bincount(self.group[counted], network.draw[counted])
        lost = np.bincount(self.group[counted], (network.draw * lost_share)[counted])
        shares = [
            GroupShare(value, tidy(traffic[group]), tidy(lost[group]))
            for group, value in enumerate(self.values)
        ]
        return _largest_first(shares)


def _largest_first(groups: list[GroupShare]) -> tuple[GroupShare, ...]:
    return tuple(sorted(groups, key=lambda group: (-group.traffic, group.value)))
