"""What rotations and fair shares cost in time, and the gaps that they leave.

    python benchmarks/sharing.py [SCENARIO ...] [--shipments 20000] [--repeats 1] [--cases DIR]

It needs the reference data and tools at ../shared. Germany's shipments get ten operators of unlike
size, and one in ten is paired with another in a rotation. Both are drawn at random. Every run is a
whole process, and every plan passes `railflow verify`.
"""

import argparse
import json
from pathlib import Path

import numpy as np
from harness import RAILFLOW, Run, row, run, table, verdicts
from instances import SCENARIOS, add_cases_option, open_library

import railflow

OPERATORS = 10
SHIPMENTS_FOR_A_ROTATION = 20
MOST_SLOWDOWN = 3  # with both, under `closure`


def with_operators(network: railflow.Network) -> railflow.Network:
    """The k-th operator has 1/k of the first one's shipments."""
    sizes = 1 / np.arange(1, OPERATORS + 1)
    drawn = np.random.default_rng(1).choice(OPERATORS, len(network.volume), p=sizes / sizes.sum())
    return network.with_column("shipments.operator", np.array([f"O{n}" for n in drawn], object))


def with_rotations(network: railflow.Network) -> railflow.Network:
    shipments = len(network.volume)
    rotations = shipments // SHIPMENTS_FOR_A_ROTATION
    pairs = np.random.default_rng(2).choice(shipments, (rotations, 2), replace=False)
    names = np.full(shipments, "", object)
    for number, pair in enumerate(pairs):
        names[pair] = f"R{number}"
    return network.with_column("shipments.rotation", names)


def verified_run(scenario: Path, network: Path, flags: list[str], repeats: int) -> Run:
    """The run of median time."""
    command = [*RAILFLOW, "run", scenario, "--network", network, *flags, "--json"]
    runs = sorted((run(*command) for _ in range(repeats)), key=lambda each: each.seconds)
    median = runs[len(runs) // 2]
    stored = network.parent / "plan.json"
    stored.write_text(json.dumps(median.result))
    run(*RAILFLOW, "verify", stored, "--network", network)
    return median


def share_cells(plan: dict) -> list[str]:
    fair = plan["fair"]
    if not fair:
        return ["", ""]
    shares = [group["share"] for group in fair["groups"]]
    return [f"{min(shares):.2%} to {max(shares):.2%}", f"{fair['gap']:.3%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--shipments", type=int, default=20_000)
    parser.add_argument("--repeats", type=int, default=1)
    add_cases_option(parser)
    arguments = parser.parse_args()
    targets = {}
    with open_library(arguments.cases) as library:
        instance = library.germany(arguments.shipments, SCENARIOS[0])
        instance.generate()
        network = with_operators(railflow.load(instance.network))
        untied = library.scratch / "untied"
        tied = library.scratch / "tied"
        railflow.save(network, untied)
        railflow.save(with_rotations(network), tied)
        variants = {
            "neither": (untied, []),
            "rotations": (tied, []),
            "fair": (untied, ["--fair", "operator"]),
            "both": (tied, ["--fair", "operator"]),
        }
        table("case", "with", "seconds", "ratio", "lost t", "objective", "gap", "shares", "gap")
        for case in arguments.scenarios or ["closure"]:
            seconds = {}
            for name, (folder, flags) in variants.items():
                scenario = instance.network / f"{case}.toml"
                found = verified_run(scenario, folder, flags, arguments.repeats)
                plan = found.result
                seconds[name] = found.seconds
                times = [f"{found.seconds:.1f}", f"{found.seconds / seconds['neither']:.2f}"]
                figures = [f"{plan['cut_off_volume']:,.0f}", f"{plan['objective']:,.0f}"]
                row(case, name, *times, *figures, f"{plan['gap']:.3%}", *share_cells(plan))
            if case == "closure":
                target = f"closure takes at most {MOST_SLOWDOWN} times as long with both"
                targets[target] = seconds["both"] <= MOST_SLOWDOWN * seconds["neither"]
    raise SystemExit(not verdicts(targets))


if __name__ == "__main__":
    main()
