"""How soon a further event on a loaded network has a good plan, and how a short limit is kept.

    python benchmarks/first_plans.py [SHIPMENTS ...] [--time-limit SECONDS] [--seed N ...]
        [--only SCENARIO ...] [--cases DIR]

A plan is good once it is within 1% or 1,000 EUR of the solve's final one. This uses only the public
functions, so the Python of an earlier release can run it too.
"""

import argparse
import time
from itertools import product

from harness import figure, row, table
from instances import SCENARIOS, Library, add_cases_option, open_library

import railflow

GOOD_SHARE = 0.01
GOOD_AMOUNT = 1000


def measure(
    network: railflow.Network, scenario: railflow.Scenario, limit: float | None
) -> list[str]:
    """The cells of one row."""
    history = []
    started = time.perf_counter()

    def note(progress: railflow.Progress) -> None:
        if progress.objective is not None:
            history.append((time.perf_counter() - started, progress.objective))

    plan = railflow.divert(network, scenario, progress=note, time_limit=limit)
    seconds = time.perf_counter() - started
    good = plan.objective + max(GOOD_SHARE * abs(plan.objective), GOOD_AMOUNT)
    until_good = next((when for when, objective in history if objective <= good), seconds)
    result = figure(plan.objective), figure(plan.gap, ".3%"), figure(plan.possible_saving)
    return [f"{until_good:.2f}", f"{seconds:.2f}", *result]


def compare(library: Library, shipments: int, seed: int, options: argparse.Namespace) -> None:
    instances = [library.germany(shipments, scenario, seed=seed) for scenario in SCENARIOS]
    instances[0].generate()
    network = railflow.load(instances[0].network)
    scenarios = {each.name: railflow.load_scenario(str(each.task[1])) for each in instances}
    railflow.divert(network, scenarios["hsr"], time_limit=0)  # so that each event is a further one
    title = f"{shipments:,} shipments, seed {seed}"
    table(title, "Good after, s", "Ends after, s", "Objective", "Gap", "Possible saving")
    for name in options.only:
        row(name, *measure(network, scenarios[name], options.time_limit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shipments", nargs="*", type=int, default=[2000, 20_000])
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")
    parser.add_argument("--seed", nargs="+", type=int, default=[1], metavar="N")
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=SCENARIOS)
    add_cases_option(parser)
    options = parser.parse_args()
    with open_library(options.cases) as library:
        for shipments, seed in product(options.shipments, options.seed):
            compare(library, shipments, seed, options)


if __name__ == "__main__":
    main()
