"""Today's routing as tables and figures."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from railflow.events.apply import Change
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.plans import tables
from railflow.plans.balance import exact_sum
from railflow.plans.outcome import Outcome
from railflow.plans.placing import placed_with_proof, todays_notices
from railflow.plans.plan import FORMAT_VERSION
from railflow.plans.proof import Proof
from railflow.plans.reason import Reason
from railflow.plans.reasons import proven_unserved, unserved_reasons
from railflow.routing.survey import yard_loads
from railflow.solver.options import Options
from railflow.solver.watch import Watch
from railflow.wording import tidy

_ONLY_IN_PLANS = "unserved_before", "cut_off_volume", "unserved_cost_change", "scope_may_serve"


def place(network: Network, options: Options, watch: Watch) -> "Today":
    """Place the shipments that state no route."""
    placed, proof = placed_with_proof(network, options, watch)
    return Today(placed, options, proof, tuple(todays_notices(placed, options.lot)))


@dataclass(frozen=True, eq=False)
class Today:
    """A network whose shipments have been placed. The objective of its proof is the total cost."""

    network: Network
    options: Options
    proof: Proof
    notices: tuple[Notice, ...]

    @property
    def interrupted(self) -> bool:
        return self.proof.stopped == "interrupted"

    @property
    def costs(self) -> Costs:
        return self._outcome.costs

    @property
    def figures(self) -> dict[str, Any]:
        network = self.network
        costs = self.costs
        return {
            "volume": exact_sum(network.volume[network.running]),
            "unserved_volume": exact_sum(network.volume[~network.running]),
            "ton_km": float((network.volume * network.route_length).sum()),
            "cost": tidy(float(network.volume @ costs.haul(network))),
            "unserved_cost": exact_sum((network.volume * costs.unserved)[~network.running]),
            "total_cost": self.proof.money,
            **self.proof.figures,
            "interrupted": self.interrupted,
            "proven_unserved_volume": proven_unserved(self._outcome, self.reasons),
        }

    def routes(self) -> pd.DataFrame:
        network = self.network
        running = np.flatnonzero(network.running)
        routes = network.routes.take(running)
        return tables.shipment_rows(network, running).assign(
            length=network.route_length[running],
            route=tables.lists(network.track.station_lists(routes)),
            links=tables.lists(network.track.link_lists(routes)),
            lots=self._outcome.lots[running],
            **tables.train_counts(network, running),
        )

    def unserved(self) -> pd.DataFrame:
        table = tables.unserved_table(self._outcome, self.reasons)
        return table.drop(columns=list(_ONLY_IN_PLANS))

    def stations(self) -> pd.DataFrame:
        return yard_loads(self.network)

    def tables(self) -> dict[str, pd.DataFrame]:
        found = {"routes": self.routes(), "unserved": self.unserved()}
        yards = {"station_loads": self.stations()} if self.network.track.is_yard.any() else {}
        return found | {"link_loads": self.network.loads} | yards

    def to_dict(self) -> dict[str, Any]:
        settings = self.network.settings
        return {
            "format_version": FORMAT_VERSION,
            "network": settings.name,
            **self.figures,
            "capacity_unit": settings.capacity_unit,
            "volume_unit": settings.volume_unit,
            "routes": tables.records(self.routes()),
            "unserved": tables.records(self.unserved()),
            "links": tables.records(self.network.loads),
            "stations": tables.records(self.stations()),
            "notices": [str(notice) for notice in self.notices],
        }

    @cached_property
    def _outcome(self) -> Outcome:
        """Placing as a plan without events, in which only the unrouted shipments are free."""
        network = self.network
        rows = np.arange(len(self.network.volume))
        placed = np.isin(rows, () if network.placed is None else network.placed)
        return Outcome(
            options=replace(self.options, max_moves=None, max_detour=None),
            before=network,
            network=network,
            proof=self.proof,
            change=Change(network),
            costs=Costs.of(network, self.options.cost),
            source=rows,
            movable=placed | ~network.running,
            moved=rows[:0],
            prices=np.zeros(len(network.load)),
        )

    @cached_property
    def reasons(self) -> dict[int, Reason]:
        return unserved_reasons(self._outcome)
