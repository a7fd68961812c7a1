"""The result: which shipments move, what that costs, and how near to the best it is."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from railflow.events.kinds import Event
from railflow.model.notice import Notice
from railflow.model.routes import Array
from railflow.model.upcalls import Presentable, presenter
from railflow.plans import tables
from railflow.plans.balance import Balance
from railflow.plans.bottlenecks import bottleneck_table, full_stretches
from railflow.plans.fair_shares import FairShares
from railflow.plans.figures import PlanFigures
from railflow.plans.groups import find_column
from railflow.plans.journeys import journey_totals, plan_journeys
from railflow.plans.placing import placing_proof
from railflow.plans.proof import Proof
from railflow.plans.reason import Reason
from railflow.plans.reasons import proven_unserved, unserved_reasons
from railflow.plans.scope import Scope
from railflow.plans.sums import plan_sums, with_own_columns
from railflow.solver.options import DEFAULT_TIME_LIMIT
from railflow.solver.solve import Solution, follow_the_rule
from railflow.solver.watch import Watch

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Plan(PlanFigures, Presentable):
    """What `divert` returns. Volumes are in tons, and money is for one period of the network.

    Attributes
    ----------
    before, network : Network
        Today's network with every route placed, and the one after the events with the new routes.
        A shipment that splits has a row for each part in both.
    cut_off_volume, firm_cut_off_volume, restored_volume : float
        What ran before and does not now, the firm part of that, and what runs only now.
    moved_volume, unserved_volume, unserved_volume_before : float
    firm_unserved_volume, firm_unserved_volume_before, unserved_bound : float
        The firm tons that do not run, and those that every plan leaves unserved.
    proven_unserved_volume : float
        How much of the unserved freight is proven to have no way, within the scope and limits.
    scope_may_serve : bool
        Whether freight outside the scope holds room for which unserved freight may have a use.
    cost_change : float
        The change in transport cost of the freight that runs both before and after.
    unserved_cost_change : float
        The stated cost of freight that is dropped, less its haul; the reverse where it is restored.
    total_change, cost_before : float
        Those two and the cost of the moves, and today's total. Firm tons have no price in either.
    possible_saving, cost_gap : float
        No plan that drops no more firm tons is cheaper by more than this; and that as a share.
    objective, bound, gap, nominal_cost : float
        Total cost after less total cost before, with a dropped firm ton at the nominal cost. A
        floor under that for every plan that drops no more firm tons. Their relative difference.
    status : str
        "optimal" where the firm tons meet their bound and the cost is proven to 1e-9, otherwise
        "feasible".
    stopped : str
        Why the search ended: "proven", "gap", "stalled", "time limit", "interrupted" or "greedy".
    days : float or None
        How long the works last. `cost_change_total`, `unserved_cost_change_total`,
        `total_change_total` and `objective_total` are for that time.
    moves, unserved, links, stations, bottlenecks : DataFrame
        The tables of the JSON form. The first two end with the user's own columns of the shipments.
    journeys : dict
        `mean_delay_hours` and `worst_delay_hours` of the rerouted freight, its `extra_reversals`
        and `co2_change` in tons, and the `co2_by_road` of the lost freight. A figure is None where
        the network lacks the speeds, turns or factors for it, or no freight is concerned.
    greedy_objective : float or None
        What the rule of thumb would have cost; None if the clock cuts it short.
    fair : FairShares or None
        Under `fair=`: each group's traffic and loss, whether the shares are `proven`, and their
        `price`. The bounds then hold among the plans in which no group loses more.
    """

    notices: tuple[Notice, ...]
    solution: Solution
    fair: FairShares | None = None

    def __repr__(self) -> str:
        return f"<Plan {self.status}: {presenter().summary_line(self)}>"

    @property
    def name(self) -> str:
        return self.scenario.name

    @property
    def events(self) -> tuple[Event, ...]:
        return self.scenario.events

    @cached_property
    def by_rule(self) -> Balance | None:
        """The figures of the greedy plan, which is made now if the search did not finish it.

        The rule then has the default time limit, or the plan's if that is longer. None if it needs
        more still.
        """
        network = self.change.network
        costs = self.shipment_costs
        routing = self.solution.by_rule
        if routing is None:
            scope = Scope.of(network, self.movable[self.first_parts], self.options.fair)
            watch = Watch(max(self.options.seconds, DEFAULT_TIME_LIMIT))
            routing = follow_the_rule(
                network, scope.shipments, costs, self.options, watch, scope.obligations
            )
        return None if routing is None else Balance.of(network, routing, costs, self.options)

    @property
    def greedy_objective(self) -> float | None:
        rule = self.by_rule
        if rule is None:
            return None
        firm = rule.firm_unserved_volume
        return replace(self.proof, money=rule.money, firm_unserved_volume=firm).objective

    @property
    def placing(self) -> Proof | None:
        """How near to the best today's routes are, where they were placed without a proof."""
        return placing_proof(self.before)

    @property
    def proven_unserved_volume(self) -> float:
        return proven_unserved(self, self.reasons)

    @property
    def scope_may_serve(self) -> bool:
        return any(reason.scope_may_serve for reason in self.reasons.values())

    @property
    def moves(self) -> pd.DataFrame:
        return with_own_columns(tables.move_table(self), self.network)

    @property
    def unserved(self) -> pd.DataFrame:
        return with_own_columns(tables.unserved_table(self, self.reasons), self.network)

    @property
    def links(self) -> pd.DataFrame:
        return tables.link_table(self, self.stretches)

    @property
    def stations(self) -> pd.DataFrame:
        return tables.station_table(self, self.stretches)

    @property
    def bottlenecks(self) -> pd.DataFrame:
        return self._bottlenecks.copy()

    @cached_property
    def _bottlenecks(self) -> pd.DataFrame:
        return bottleneck_table(self, self.stretches, self.barring_firm)

    @property
    def journeys(self) -> dict[str, float | None]:
        return journey_totals(plan_journeys(self))

    def by(self, column: str) -> pd.DataFrame:
        """The plan's figures for each `value` of a column of the shipments, the worst hit first.

        Each value with freight that is rerouted or lost has a row: the tons, trains and costs,
        `moved_share` and `cut_off_share` of its own traffic, and the figures of `journeys`.

        Examples
        --------
        >>> import railflow
        >>> plan = railflow.divert(railflow.load("paper-maintenance"), railflow.Closure("2-5"))
        >>> plan.by("origin")[["value", "moved_volume", "moved_share"]].values.tolist()
        [['1', 289829.0, 1.0]]
        """
        return plan_sums(self, find_column(self.network, column))

    def to_dict(self) -> dict[str, Any]:
        """The plan as strict JSON, with the keys that the manual lists."""
        settings = self.network.settings
        links = self.links
        bottlenecks = self.bottlenecks  # while the moves do not yet take their memory
        return {
            "format_version": FORMAT_VERSION,
            "network_format_version": self.network.format_version,
            **self.figures,
            **self.journeys,
            "proven_unserved_volume": self.proven_unserved_volume,
            "scope_may_serve": self.scope_may_serve,
            "name": self.name,
            "network": settings.name,
            "currency": settings.currency,
            "period": settings.period,
            "capacity_unit": settings.capacity_unit,
            "volume_unit": settings.volume_unit,
            "events": [event.to_dict() for event in self.events],
            "options": asdict(self.options),
            "fair": self.fair.to_dict() if self.fair else None,
            "moves": tables.move_records(self),
            "unserved": tables.unserved_records(self, self.reasons),
            "links": tables.records(links[tables.noteworthy(links)]),
            "stations": tables.records(self.stations),
            "bottlenecks": tables.records(bottlenecks),
            "placed": tables.placed_routes(self.change.network),
            "placing": self.placing.figures if self.placing else None,
            "notices": [str(notice) for notice in self.notices],
        }

    def plot(self, view: str = "change", ax: Any = None) -> Any:
        """Draw the "before", "after" or "change" map with matplotlib, and return its Axes."""
        return presenter().plot(self, view, ax)

    @cached_property
    def reasons(self) -> dict[int, Reason]:
        """Why each row that does not run is unserved."""
        return unserved_reasons(self)

    @cached_property
    def stretches(self) -> list[Array]:
        """The track's rows of each bottleneck."""
        return full_stretches(self, self._barring(~self.network.running))

    @property
    def barring_firm(self) -> Array:
        """For each row of the track: does it lack room for firm freight that does not run?"""
        return self._barring(self.costs.firm)

    def _barring(self, freight: Array) -> Array:
        """For each row of the track: does it lack room for unserved parts of this freight?"""
        barring = self.solution.service_prices > 0
        lacking = (reason.shortfalls for row, reason in self.reasons.items() if freight[row])
        barring[list(set().union(*lacking))] = True
        return barring
