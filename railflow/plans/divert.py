"""From a network and events to a checked plan."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, Unpack

from railflow.errors import issue_warnings
from railflow.events.scenario import Events, as_scenario
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.plans.groups import find_column
from railflow.plans.placing import placed_with_proof, todays_notices, unplaced
from railflow.plans.plan import Plan
from railflow.plans.sharp_turns import sharp_turn_notices
from railflow.plans.task import check_names, make_plan, prepare
from railflow.routing.stuck_freight import stuck_freight
from railflow.solver.options import Options, PlanKeywords
from railflow.solver.solve import Solution
from railflow.solver.watch import Progress, Stop, Watch

Report = Callable[[Progress], object] | None


@checked_keywords
def divert(
    network: Network,
    events: Events,
    *,
    progress: Report = None,
    stop: Stop | None = None,
    **options: Unpack[PlanKeywords],
) -> Plan:
    """Find the cheapest way to run the freight after the events, and prove how good it is.

    Parameters
    ----------
    network : Network
        Shipments without a route are placed first, as by `assign`.
    events : event, list of events or Scenario
        They apply in order and are solved as one problem.
    progress : callable, optional
        Is called with a `Progress` as the search goes on.
    stop : callable, optional
        Is asked often, with no arguments. Once it gives True, the search ends as after Ctrl-C.
    cost : "generalized" or "distance"
        Each shipment's own unit cost where it has one, or the network's for all.
    method : "milp" or "greedy"
    scope : "affected" or "network"
        Move only what the events touch, or any shipment.
    time_limit : float, optional
        Seconds for the whole solve; 60 by default.
    patience : "quick", "normal" or "patient", optional
        How long the search goes on without progress. By default "normal", or "patient" where a
        `time_limit` is stated.
    seed : int
        Starts the search's random draws. Another seed may give another plan.
    gap : float, optional
        Stop at this relative gap. By default 0 for a small problem, 1e-4 for a large one and
        7e-4 for a very large one; 1e-3 in a quick search, and 1e-5 in a patient one.
    max_moves : int, optional
        The most shipments that may get a new route.
    move_cost : float
        Added to the objective for each of them.
    max_detour : float, optional
        The most that a new route's length may be, over today's.
    lot : float or "train", optional
        Shipments without a `lot` of their own may split in lots of this volume. Each lot that gets
        a new route is one move.
    fair : str, optional
        A column of the shipments, such as the operator. Its values share any loss in proportion to
        their traffic, before tons and cost are considered. The plan's `fair` tells how.

    Returns
    -------
    Plan
        After Ctrl-C it is the best so far, and its `interrupted` is true.

    Examples
    --------
    >>> import railflow
    >>> network = railflow.load("paper-hsr")
    >>> plan = railflow.divert(network, [railflow.HighSpeedRail("2-5", gain=20_000_000)])
    >>> round(plan.cost_change), plan.moved_volume, len(plan.moves)
    (-305930430, 19990000.0, 16)
    """
    settings = Options(**options)
    scenario = as_scenario(events)
    watch = Watch(settings.seconds, progress, stop)
    with watch.catching_interrupt():
        before = network
        if settings.fair:
            find_column(network, settings.fair, "fair")
        if unplaced(network):
            check_names(network, scenario)
            with watch.share(0.5):
                before = placed_with_proof(network, settings, watch)[0]
        task = prepare(before, scenario, settings)

        def plan_of(solution: Solution) -> Plan:
            plan = make_plan(task, solution)
            on_today = todays_notices(before, settings.lot)
            return replace(plan, notices=(*on_today, *plan.notices, *sharp_turn_notices(plan)))

        watch.plan_of = plan_of
        plan = plan_of(task.solve(watch))
    # Those of the network and the scenario were issued when they were read.
    told = {*network.notices, *scenario.notices}
    issue_warnings(notice for notice in plan.notices if notice not in told)
    return plan


@checked_keywords
def assign(
    network: Network,
    *,
    cost: Literal["generalized", "distance"] = "generalized",
    time_limit: float | None = None,
    gap: float | None = None,
    progress: Report = None,
    lot: float | Literal["train"] | None = None,
    patience: Literal["quick", "normal", "patient"] | None = None,
    seed: int = 0,
) -> Network:
    """Today's routing: place the shipments without a route, at least cost in the room left.

    A stated route stands as it is. Locked freight has the first claim on the room, then firm
    freight. A shipment that cannot be placed keeps an empty route, and one that splits gets a row
    for each part. The options are those of `divert`. Where the routing is not proven the best, as
    after Ctrl-C, the last of the network's `notices` says how much better another may be.

    Examples
    --------
    >>> import railflow
    >>> loads = railflow.assign(railflow.load("paper-maintenance")).loads
    >>> float(loads.set_index("id").load["2-5"])
    289829.0
    """
    settings = Options(
        cost=cost, time_limit=time_limit, gap=gap, lot=lot, patience=patience, seed=seed
    )
    watch = Watch(settings.seconds, progress)
    with watch.catching_interrupt():
        placed = placed_with_proof(network, settings, watch)[0]
    issue_warnings(stuck_freight(placed))
    return placed
