"""What trains, limits, yards and lots cost in time and memory. Every run is a whole process.

    python benchmarks/railway_features.py [PART ...] [--release COMMAND] [--repeats 3] [--cases DIR]

It needs the reference data and tools at ../shared. The part `plain` sets networks without those
columns beside an earlier release. The limits and yards on Germany's track are generated.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd
from harness import RAILFLOW, SHARED, Run, row, run, table
from instances import SCENARIOS, Library, add_cases_option, open_library

import railflow
from railflow.model.routes import Routes
from railflow.routing.skeleton import Skeleton

LIMITS = {"axle_load": [16, 18, 20, 22.5, 25], "train_length": [450, 550, 600, 700, 740]}
LIMIT_SHARES = [0.01, 0.02, 0.03, 0.04, 0.9]  # of the lines between junctions
YARDS = 50
YARD_MARGIN = 1.3
SWISS = {"closure": ([], 2_981_120.808), "maintenance": (["--cut", "50%"], 786_167.328)}


class Benchmark:
    def __init__(self, library: Library, repeats: int, release: str | None) -> None:
        self.library = library
        self.scratch = library.scratch
        self.repeats = repeats
        self.release = release

    def switzerland(self) -> None:
        folder = SHARED / "data/switzerland"
        today = self.timed("assign", "--network", folder)
        loads = {(link["from"], link["to"]): link["load"] for link in today.result["links"]}
        counts = pd.read_csv(folder / "published_train_counts.csv", keep_default_na=False)
        equal = sum(loads.get((start, end)) == trains for start, end, trains in counts.to_numpy())
        table("Switzerland", "found", "known", "seconds")
        row("loads equal to the train counts", equal, len(counts), f"{today.seconds:.1f}")
        for kind, (flags, known) in SWISS.items():
            plan = self.plan(folder, "event", kind, "--path", "BRU,FL", *flags)
            found = f"{plan.result['objective']:,.3f} ({plan.result['status']})"
            row(f"{kind} of BRU,FL", found, f"{known:,.3f}", f"{plan.seconds:.1f}")

    def lots(self) -> None:
        argentina = SHARED / "data/argentina"
        cases = {
            "Argentina": (argentina / "closures.toml", 1500),
            "Germany 2,000": (self.germany(2000) / "five-cuts.toml", 100),
        }
        table("network", "lot", "unserved t", "objective", "gap", "seconds")
        for name, (scenario, lot) in cases.items():
            for flags in ([], ["--lot", lot]):
                plan = self.plan(scenario.parent, "run", scenario, *flags)
                row(name, lot if flags else "none", *_figures(plan), f"{plan.seconds:.1f}")

    def limits(self) -> None:
        plain = self.germany(20_000)
        limited = self.scratch / "limited"
        railflow.save(with_limits_and_yards(railflow.load(plain)), limited)
        table(
            "Germany 20,000",
            "seconds without",
            "with",
            "ratio",
            "MB",
            "unserved t",
            "objective",
            "gap",
        )
        for case in SCENARIOS:
            without, found = (
                self.plan(net, "run", plain / f"{case}.toml") for net in (plain, limited)
            )
            row(case, *_times(without, found), f"{found.megabytes:.0f}", *_figures(found))

    def plain(self) -> None:
        if not self.release:
            print("\nThe part `plain` needs --release.")
            return
        table("Germany", "seconds of the release", "now", "ratio", "objective then", "now")
        for size in (2000, 20_000):
            folder = self.germany(size)
            for case in SCENARIOS:
                arguments = "run", folder / f"{case}.toml", "--network", folder
                runs = self.timed(*arguments, program=[self.release]), self.timed(*arguments)
                objectives = (f"{each.result['objective']:,.0f}" for each in runs)
                row(f"{size:,} {case}", *_times(*runs), *objectives)

    def germany(self, shipments: int) -> Path:
        instance = self.library.germany(shipments, SCENARIOS[0])
        instance.generate()
        return instance.network

    def timed(self, *arguments: object, program: list[str] = RAILFLOW) -> Run:
        """The run of median time."""
        runs = [run(*program, *arguments, "--json") for _ in range(self.repeats)]
        return sorted(runs, key=lambda each: each.seconds)[len(runs) // 2]

    def plan(self, network: Path, *arguments: object) -> Run:
        """A plan that has passed `railflow verify`."""
        found = self.timed(*arguments, "--network", network)
        stored = self.scratch / "plan.json"
        stored.write_text(json.dumps(found.result))
        run(*RAILFLOW, "verify", stored, "--network", network)
        return found


def with_limits_and_yards(network: railflow.Network) -> railflow.Network:
    """Some lines get lower limits, and each shipment a figure that its route of today allows."""
    random = np.random.default_rng(1)
    track = network.track
    lines = Skeleton.around(track, np.empty(0, int), Routes.empty(0)).sections
    for name, values in LIMITS.items():
        level = np.full(len(track.links), len(values) - 1)
        of_lines = random.choice(len(values), len(lines), p=LIMIT_SHARES)
        level[lines.arcs // 2] = np.repeat(of_lines, lines.sizes)
        allowed = network.routes.total(np.repeat(level, 2), np.minimum)
        own = np.minimum(random.integers(len(values), size=len(allowed)), allowed)
        network = network.with_column(f"links.max_{name}", np.array(values, float)[level])
        network = network.with_column(f"shipments.{name}", np.array(values, float)[own])

    is_junction = np.bincount(track.tail, minlength=len(track.stations)) > 2
    load = track.calls(network.routes, is_junction).flow(network.volume, len(track.stations))
    yards = random.choice(np.argsort(-load)[: 6 * YARDS], YARDS, replace=False)
    capacity = np.full(len(load), np.inf)
    capacity[yards] = np.ceil(YARD_MARGIN * load[yards])
    return network.with_column("stations.capacity", capacity)


def _figures(plan: Run) -> tuple[str, str, str]:
    result = plan.result
    return (
        f"{result['unserved_volume']:,.0f}",
        f"{result['objective']:,.0f}",
        f"{result['gap']:.3%}",
    )


def _times(first: Run, second: Run) -> tuple[str, str, str]:
    return f"{first.seconds:.1f}", f"{second.seconds:.1f}", f"{second.seconds / first.seconds:.2f}"


def main() -> None:
    parts = "switzerland", "lots", "limits", "plain"
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("--release", help="the command of the release to compare with")
    parser.add_argument("--repeats", type=int, default=3)
    add_cases_option(parser)
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    with open_library(arguments.cases) as library:
        benchmark = Benchmark(library, arguments.repeats, arguments.release)
        for part in arguments.parts or parts:
            getattr(benchmark, part)()


if __name__ == "__main__":
    main()
