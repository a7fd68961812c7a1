"""Today's routes for the shipments that state none: a solve with a proof of its own."""

from dataclasses import dataclass, field, replace

import numpy as np

from railflow.events.amounts import amount_text
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.remedy import Action, Option, Remedy
from railflow.model.routes import Array
from railflow.model.track import overloaded
from railflow.plans.balance import exact_sum, total_cost
from railflow.plans.first_claim import solve_placing
from railflow.plans.parts import check_lots, divide
from railflow.plans.phrases import loads_text
from railflow.plans.proof import Proof, tons_bound
from railflow.plans.rotations import uneven_today
from railflow.routing.stuck_freight import stuck_freight
from railflow.solver.options import Options
from railflow.solver.solve import Solution
from railflow.solver.watch import Watch
from railflow.wording import count, figure, percent


@dataclass(frozen=True)
class Unproven(Notice):
    """Stays with a network whose routes were placed without a proof, for the plans made on it."""

    proof: Proof = field(kw_only=True)


def unplaced(network: Network) -> bool:
    return network.placed is None and not network.running.all()


def placed_with_proof(network: Network, options: Options, watch: Watch) -> tuple[Network, Proof]:
    """Place the unrouted shipments at least cost, in the room that the stated routes leave."""
    check_lots(network, options.lot)
    costs = Costs.of(network, options.cost)
    if not unplaced(network):
        return network, placing_proof(network) or _proof(network, options, costs.nominal, None)
    # Today's routing must not depend on the method or the limits of the plan that follows.
    plain = Options(
        options.cost,
        time_limit=options.time_limit,
        gap=options.gap,
        lot=options.lot,
        patience=options.patience,
        seed=options.seed,
    )
    with watch.titled("today's routes"):
        solution = solve_placing(network, costs, plain, watch)
    routing = solution.routing
    divided, parts, source = divide(network, routing.shipments, routing.volumes, options.lot)
    placed = divided.rerouted(parts, routing.routes, np.flatnonzero(~network.running[source]))
    if len(newly_overloaded(network, placed)):
        raise AssertionError("today's routes overload a link; please report this with the input")
    proof = _proof(placed, options, costs.nominal, solution)
    if proof.status != "optimal":
        remedy = Remedy(
            Action("assign"), " with ", Option("save", "DIR"), " keeps them for later runs."
        )
        notice = Unproven(
            _doubt(network, proof), code="placing-unproven", remedy=remedy, proof=proof
        )
        placed = replace(placed, notices=(*placed.notices, notice))
    return placed, proof


def newly_overloaded(network: Network, placed: Network) -> Array:
    """The rows of the track that are overloaded, and not by the stated routes alone."""
    load = placed.load
    return np.flatnonzero(overloaded(load, placed.track.capacity) & overloaded(load, network.load))


def placing_proof(network: Network) -> Proof | None:
    """How near to the best today's routes are, if they were placed without a proof."""
    return next((notice.proof for notice in _unproven(network)), None)


def todays_notices(placed: Network, lot: float | str | None = None) -> list[Notice]:
    """The warnings about the input, what placing had to say, and what is overloaded today."""
    of_input = [notice for notice in placed.notices if notice.warning]
    notices = [*stuck_freight(placed), *of_input, *_unproven(placed), *uneven_today(placed, lot)]
    track = placed.track
    rows = np.flatnonzero(overloaded(placed.load, track.capacity))
    is_link = rows < track.first_yard
    for noun, some in (("link", rows[is_link]), ("yard", rows[~is_link])):
        if len(some):
            text = f"{count(len(some), noun)} overloaded before any event: "
            text += loads_text(placed, some, placed.load)
            notices.append(Notice(text, warning=True, code="overloaded-today"))
    return notices


def _unproven(network: Network) -> list[Unproven]:
    still_placed = network.placed is not None and len(network.placed)
    return [each for each in network.notices if isinstance(each, Unproven) and still_placed]


def _proof(placed: Network, options: Options, nominal: float, solution: Solution | None) -> Proof:
    costs = Costs.of(placed, options.cost)
    unserved = exact_sum(placed.volume[costs.firm & ~placed.running])
    proof = Proof(
        money=total_cost(placed, costs),
        possible_saving=0.0,
        firm_unserved_volume=unserved,
        unserved_bound=unserved,
        firm_unserved_volume_before=0.0,
        nominal_cost=nominal,
    )
    if solution is None:
        return proof
    proof = replace(
        proof,
        possible_saving=min(max(solution.possible_saving, 0.0), proof.money),
        unserved_bound=tons_bound(solution.unserved_bound, unserved, placed.volume.sum()),
    )
    return proof.after(solution.stopped)


def _doubt(network: Network, proof: Proof) -> str:
    settings = network.settings
    doubts = []
    if not proof.service_proven:
        tons = amount_text(proof.firm_unserved_volume - proof.unserved_bound, settings.volume_unit)
        doubts.append(f"serve up to {tons} more")
    if not proof.cost_proven:
        money = f"{figure(proof.possible_saving)} {settings.currency}".strip()
        doubts.append(f"cost up to {money} less, a gap of {percent(proof.cost_gap)}")
    why = "within the gap" if proof.stopped == "gap" else proof.stopped
    return (
        "today's routes for the shipments that state none are the best found "
        f"({why}), not proven the cheapest: others may "
        f"{' or '.join(doubts)}"
    )
