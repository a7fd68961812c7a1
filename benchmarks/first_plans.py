"""How soon a further event on a loaded network has a good plan, and how a short limit is kept.

    python benchmarks/first_plans.py [SHIPMENTS ...] [--time-limit SECONDS] [--cases DIR]

A plan is good once it is within 1% or 1,000 EUR of the solve's final one. This uses only the public
functions, so the Python of an earlier release can run it too.
"""

import argparse
import time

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
    return [f"{until_good:.2f}", f"{seconds:.2f}", figure(plan.objective), figure(plan.gap, ".3%")]


def compare(library: Library, shipments: int, limit: float | None) -> None:
    instances = [library.germany(shipments, scenario) for scenario in SCENARIOS]
    instances[0].generate()
    network = railflow.load(instances[0].network)
    scenarios = {each.name: railflow.load_scenario(str(each.task[1])) for each in instances}
    railflow.divert(network, scenarios["hsr"], time_limit=0)  # so that each event is a further one
    table(f"{shipments:,} shipments", "Good after, s", "Ends after, s", "Objective", "Gap")
    for name, scenario in scenarios.items():
        row(name, *measure(network, scenario, limit))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("shipments", nargs="*", type=int, default=[2000, 20_000])
    parser.add_argument("--time-limit", type=float, metavar="SECONDS")
    add_cases_option(parser)
    options = parser.parse_args()
    with open_library(options.cases) as library:
        for shipments in options.shipments:
            compare(library, shipments, options.time_limit)


if __name__ == "__main__":
    main()
