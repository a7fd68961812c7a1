"""The textbook methods that railflow is set beside. Each prints its objective as JSON.

They are given railflow's reading of the files, its scope, its merged graph and only the rows that
can bind, but nothing of its solver. They know no lots, yards or zones.
"""

import argparse
import json
import time
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from railflow.model.routes import Array, Routes
from railflow.model.terms import Term

MOST_VARIABLES = 5_000_000  # a larger arc-flow model takes gigabytes before its solver starts


class Model(NamedTuple):
    """Binaries at the least `cost` plus `constant`, with the `rows` between `low` and `high`."""

    cost: Array
    rows: sparse.csr_array
    low: Array
    high: Array
    constant: float


class Freight:
    """The shipments that may move after a scenario, or without one all, and the room for them."""

    def __init__(self, folder: str, scenario: str | None) -> None:
        import railflow  # here, so that the bare knapsack does not pay for these imports
        from railflow.model.costs import Costs
        from railflow.plans.task import prepare
        from railflow.routing.skeleton import Skeleton
        from railflow.solver.options import Options

        network = railflow.load(folder)
        free = np.ones(len(network.volume), bool)
        if scenario:
            task = prepare(network, railflow.load_scenario(scenario), Options())
            network = task.change.network
            free = task.movable
        track = network.track
        costs = Costs.of(network, "generalized")
        self.origin = network.origin[free]
        self.destination = network.destination[free]
        self.volume = network.volume[free]
        self.draw = network.draw[free]
        self.rates = costs.rates.take(free)
        self.rate = costs.rates[Term.HAUL][free]
        self.kind = network.admission.kind[free]
        self.unserved = np.where(costs.firm, costs.nominal, costs.unserved)[free]
        self.todays_cost = float(costs.haul(network)[free] @ self.volume)

        today = network.routes.take(np.flatnonzero(free))
        self.graph = Skeleton.around(track, np.append(self.origin, self.destination), today)
        self.today = self.graph.compress(today)
        kinds = range(self.kind.max() + 1)
        usable_arcs = [network.admitted(kind) & network.track.open for kind in kinds]
        self.usable = np.array([self.graph.usable(arcs) for arcs in usable_arcs])
        room = np.maximum(track.capacity - network.load + track.load(today, self.draw), 0)
        rows, self.draws = self.graph.tightest_rows(room, room < self.draw.sum())
        self.room = room[rows]

    def five_shortest(self, deadline: float) -> Model:
        """Today's route, and NetworkX's five shortest for the heaviest while time lasts."""
        import networkx as nx

        graph = self.graph
        graphs = [nx.DiGraph() for _ in self.usable]
        for each, usable in zip(graphs, self.usable, strict=True):
            for section in np.flatnonzero(usable).tolist():
                # A node within each section keeps parallel ones apart.
                each.add_edge(
                    int(graph.ends.tail[section]), ~section, km=graph.measures[Term.HAUL][section]
                )
                each.add_edge(~section, int(graph.ends.head[section]), km=0)
        owners = np.flatnonzero(self.today.sizes).tolist()
        routes = [self.today[shipment] for shipment in owners]
        for shipment in np.argsort(-self.volume).tolist():
            if time.monotonic() > deadline:
                break
            ends = int(self.origin[shipment]), int(self.destination[shipment])
            try:
                found = nx.shortest_simple_paths(graphs[self.kind[shipment]], *ends, "km")
                for nodes in islice(found, 5):
                    owners.append(shipment)
                    routes.append(~np.array(nodes[1::2]))
            except (nx.NetworkXNoPath, nx.NodeNotFound):
                continue
        passes = Routes.from_lists(routes).matrix(len(graph))
        owner = np.array(owners, int)
        count = len(self.volume)
        everyone = np.append(owner, np.arange(count))
        choose = sparse.csr_array((np.ones(len(everyone)), (everyone, np.arange(len(everyone)))))
        return self._model(owner, passes, choose, np.ones(count))

    def arc_flow(self) -> Model:
        """A binary for each shipment and section, and one that drops the shipment."""
        graph = self.graph
        stations = len(self.graph.track.stations)
        owner, section = np.nonzero(self.usable[self.kind])
        flows = len(owner)
        everyone = np.append(owner, np.arange(len(self.volume)))
        tails = everyone * stations + np.append(graph.ends.tail[section], self.origin)
        heads = everyone * stations + np.append(graph.ends.head[section], self.destination)
        rows = np.unique(np.append(tails, heads), return_inverse=True)[1]
        signs = np.repeat([1.0, -1.0], len(everyone))
        balance = sparse.csr_array((signs, (rows, np.tile(np.arange(len(everyone)), 2))))
        supply = balance[:, flows:] @ np.ones(len(self.volume))
        passes = Routes.from_sizes(np.ones(flows, int), section).matrix(len(graph))
        return self._model(owner, passes, balance, supply)

    def _model(
        self, owner: Array, passes: sparse.csr_array, equations: sparse.csr_array, sums: Array
    ) -> Model:
        """Each variable takes its `owner` over some sections; the last ones drop a shipment."""
        haul = self.rates.take(owner).dot(self.graph.measures.apply(passes.dot))
        cost = np.append(haul * self.volume[owner], self.unserved * self.volume)
        use = (sparse.diags_array(self.draw[owner]) @ passes @ self.draws).T.tocsr()
        use.resize(len(self.room), len(cost))
        low = np.append(sums, np.zeros(len(self.room)))
        high = np.append(sums, self.room)
        return Model(cost, sparse.vstack([equations, use], "csr"), low, high, -self.todays_cost)


def knapsack(path: str) -> Model:
    figures = np.array(Path(path).read_text().split(), dtype=float)
    values, weights = figures[1:-1].reshape(-1, 2).T
    return Model(-values, sparse.csr_array([weights]), np.zeros(1), figures[-1:], 0)


def solve(model: Model, **options: float) -> dict[str, object]:
    limits = LinearConstraint(model.rows, model.low, model.high)
    found = milp(
        model.cost, integrality=1, bounds=Bounds(0, 1), constraints=limits, options=options
    ).x
    return {"objective": None if found is None else model.cost @ found.round() + model.constant}


def write(model: Model, path: str) -> dict[str, object]:
    """For or_tools.py."""
    parts = model._asdict()
    rows = parts.pop("rows")
    np.savez(path, data=rows.data, indices=rows.indices, starts=rows.indptr, **parts)
    return {"written": True}


def answer(options: argparse.Namespace) -> dict[str, object]:
    if options.method == "knapsack":
        return solve(knapsack(options.source), mip_rel_gap=0)
    freight = Freight(options.source, options.scenario)
    deadline = time.monotonic() + options.seconds
    if options.method == "five-shortest":
        model = freight.five_shortest(deadline - options.seconds / 2)
    elif freight.usable.sum(axis=1)[freight.kind].sum() > MOST_VARIABLES:
        return {"too_large": True}
    else:
        model = freight.arc_flow()
    if options.method == "cp-sat":
        return write(model, options.model)
    return solve(model, time_limit=max(1, deadline - time.monotonic()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("method", choices=["five-shortest", "highs", "cp-sat", "knapsack"])
    parser.add_argument("source", help="a network, or a bare knapsack")
    parser.add_argument("--scenario")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--model", default="model.npz", help="where cp-sat's model is written")
    print("\n" + json.dumps(answer(parser.parse_args())), flush=True)


if __name__ == "__main__":
    main()
