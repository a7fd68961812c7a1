"""The most freight that the best plan for a cut can lose, without finding that plan.

Firm freight is simple: the best plan drops no more of it than any other plan. Priced freight is
dropped for money, so the best plan may drop more of it than a dearer plan does. But each ton that
it drops costs at least its price less its cheapest haul, and the best plan costs no more than any
other. That is a continuous knapsack, which is filled with the cheapest tons first.
"""

import numpy as np

from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.routing.scope import must_make_room
from railflow.routing.survey import cheapest_hauls
from railflow.studies.answer import Harm
from railflow.wording import tidy


class LossCeilings:
    """What all cuts of one network share. Every array has an entry for each shipment."""

    def __init__(self, today: Network, costs: Costs, scope: str) -> None:
        track = today.track
        self._today = today
        self._firm = costs.firm
        self._all_may_move = scope == "network"
        self._rotations = Rotations.of(today)
        self._shipments_by_arc = today.routes.matrix(len(track.row)).T.tocsr()
        self._hit_anyway = must_make_room(today)

        haul = costs.haul(today)
        cost_today = np.where(today.running, haul, costs.unserved)
        cheapest = cheapest_hauls(today, costs)
        # A stated route stands, even where no search would find it.
        cheapest = np.where(today.running, np.minimum(cheapest, haul), cheapest)
        has_no_way = np.isinf(cheapest)
        least_cost = np.where(costs.firm, cheapest, np.minimum(cheapest, costs.unserved))
        least_cost[has_no_way] = cost_today[has_no_way]

        self._firm_without_way = today.volume[costs.firm & has_no_way].sum()
        self._cost_of_dropping = today.volume * (costs.unserved - haul)
        self._possible_saving = today.volume * (cost_today - least_cost)
        self._dearest_firm_haul = least_cost[costs.firm].max(initial=0)
        self._margin = costs.unserved - least_cost  # of a priced ton that is dropped
        priced = np.flatnonzero(~costs.firm & today.running)
        self._priced_by_margin = priced[np.argsort(self._margin[priced], kind="stable")]

    def of_cut(self, link: int, plan: Harm | None = None) -> tuple[float, float]:
        """The most firm tons that the best plan cuts off; and if it is so many, the most in all.

        `plan` is the harm of some plan for the cut. Without one, all that is hit is dropped.
        """
        today = self._today
        hit = self._hit_anyway.copy()
        hit[self._shipments_by_arc[[2 * link, 2 * link + 1]].indices] = True
        hit = self._rotations.with_partners(hit)
        movable = self._rotations.with_partners(hit | ~today.running) | self._all_may_move
        if plan is None:
            firm_unserved = today.volume[self._firm & (hit | ~today.running)].sum()
            plan = Harm(firm_unserved, self._cost_of_dropping[hit & today.running].sum())

        firm_at_risk = today.volume[self._firm & movable & today.running].sum()
        firm = max(0.0, min(firm_at_risk, plan.tons - self._firm_without_way))
        # A firm ton that does not run saves its haul, which leaves more money for priced ones.
        hauls_saved = (plan.tons - self._firm_without_way) * self._dearest_firm_haul
        budget = plan.money + self._possible_saving[movable].sum() + hauls_saved
        return tidy(firm), tidy(firm + self._most_priced_tons(movable, budget))

    def _most_priced_tons(self, movable: Array, budget: float) -> float:
        shipments = self._priced_by_margin[movable[self._priced_by_margin]]
        volume = self._today.volume[shipments]
        margin = self._margin[shipments]
        spent = np.cumsum(volume * margin)
        whole = int(np.searchsorted(spent, max(budget, 0.0), side="right"))
        if whole == len(shipments):
            return float(volume.sum())
        left = max(budget, 0.0) - (spent[whole - 1] if whole else 0.0)
        return float(volume[:whole].sum() + left / margin[whole])
