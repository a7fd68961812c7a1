"""railflow on national and public cases, beside other methods and an earlier release.

    python benchmarks/compare.py [PART ...] [--only PATTERN ...] [--seed N ...] [--cases DIR]
        [--peer NAME ...] [--ortools PYTHON] [--release COMMAND] [--no-check]

Every run is a whole process, and they run one after another. A peer gets the same time limit.
It needs the reference data and tools at ../shared, whose checkers judge railflow's plans.
OR-Tools is for the benchmarks only: install it anywhere, and name that Python.
"""

import argparse
import shlex
import statistics
import sys
from collections.abc import Sequence
from fnmatch import fnmatch

from harness import HERE, Run, figure, row, run, table
from instances import FAMILIES, SCENARIOS, Instance, Library, add_cases_option, open_library

SIZES = {"2000": 10, "20000": None, "200000": None, "1000000": None}  # with their time limits
PARTS = *SIZES, *FAMILIES, "examples"
PEERS = {
    "five-shortest": "Five shortest + milp",
    "highs": "Arc flow, HiGHS",
    "cp-sat": "Arc flow, CP-SAT",
}
DEFAULT_LIMIT = 60  # what a peer gets where railflow runs with its default options


class Comparison:
    def __init__(self, library: Library, options: argparse.Namespace) -> None:
        self.library = library
        self.options = options

    def part(self, name: str) -> None:
        if name in FAMILIES:
            self.public(name)
        elif name in SIZES:
            for seed in self.options.seed:
                self.national(int(name), SIZES[name], seed)
        else:
            self.plans("Default options", self.library.examples(), peers=[])

    def national(self, shipments: int, limit: float | None, seed: int) -> None:
        scenarios = ("one-cut", "five-cuts") if shipments == 1_000_000 else SCENARIOS
        instances = [self.library.germany(shipments, each, limit, seed) for each in scenarios]
        title = f"{shipments:,} shipments, seed {seed}, {f'{limit} s' if limit else 'defaults'}"
        self.plans(title, instances, self.options.peer)

    def plans(self, title: str, instances: Sequence[Instance], peers: list[str]) -> None:
        headings = "railflow", "Best known", "Gap", "Possible saving", "Stopped", "MB"
        table(title, *headings, *self._last_headings(peers))
        for instance in self._chosen(instances):
            found = instance.solve()
            plan = found.result
            known = figure(instance.known) if instance.known else ""
            proof = figure(plan["cost_gap"], ".3%"), figure(plan["possible_saving"])
            cells = found, known, *proof, plan["stopped"], figure(found.megabytes)
            row(instance.name, *cells, *self._last_cells(instance, found, peers))

    def public(self, family: str) -> None:
        peers = self.options.peer
        excesses = []
        headings = "railflow", "Known", "Over it", "Tons dropped", "Gap", "Stopped"
        table(f"{family}, {FAMILIES[family]} s", *headings, *self._last_headings(peers))
        for instance in self._chosen(self.library.public(family)):
            found = instance.solve()
            plan = found.result
            excesses.append(excess(instance, found))
            cells = found, figure(instance.known), f"{excesses[-1]:.3%}"
            proof = figure(plan["unserved_volume"]), figure(plan["gap"], ".2%"), plan["stopped"]
            row(instance.name, *cells, *proof, *self._last_cells(instance, found, peers))
        if excesses:
            print(
                f"\n{sum(each < 1e-9 for each in excesses)} of {len(excesses)} at the known value; "
                f"mean {statistics.mean(excesses):.3%} over it, worst {max(excesses):.3%}"
            )

    def _chosen(self, instances: Sequence[Instance]) -> list[Instance]:
        only = self.options.only
        return [each for each in instances if any(fnmatch(each.name, name) for name in only)]

    def _last_headings(self, peers: list[str]) -> list[str]:
        release = ["Earlier release"] if self.options.release else []
        return ["Check", *release, *(PEERS[name] for name in peers)]

    def _last_cells(self, instance: Instance, found: Run, peers: list[str]) -> list[object]:
        cells: list[object] = ["skipped" if self.options.no_check else instance.check(found)]
        if self.options.release:
            cells.append(self._earlier(instance))
        return cells + [self._peer(name, instance) for name in peers]

    def _earlier(self, instance: Instance) -> str:
        try:
            return instance.outcome(instance.solve(shlex.split(self.options.release)))
        except RuntimeError:
            return "failed"  # as on columns that it does not know

    def _peer(self, name: str, instance: Instance) -> Run | str:
        seconds = instance.limit or DEFAULT_LIMIT
        model = self.library.scratch / "model.npz"
        command = [sys.executable, HERE / "rivals.py", name, instance.network]
        command += ["--seconds", seconds, "--model", model]
        if instance.task[0] == "run":
            command += ["--scenario", instance.task[1]]
        patience = 1.5 * seconds + 5
        found = run(*command, patience=patience)
        if found.result.get("too_large"):
            return "too large"
        if found.result.get("written"):
            cp_sat = self.options.ortools, HERE / "or_tools.py", "arc-flow", model, seconds
            return run(*cp_sat, patience=patience)
        return found


def excess(instance: Instance, found: Run) -> float:
    """Over the known value; where that is 0, the share of the tons that is dropped."""
    plan = found.result
    if instance.known:
        return plan["objective"] / instance.known - 1
    return plan["unserved_volume"] / plan["volume"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN", help="as 'planar*'")
    parser.add_argument("--seed", nargs="+", type=int, default=[1], metavar="N")
    parser.add_argument("--peer", nargs="+", choices=PEERS, default=[])
    parser.add_argument("--ortools", default=sys.executable, metavar="PYTHON")
    parser.add_argument("--release", metavar="COMMAND", help="an earlier railflow to run beside")
    parser.add_argument("--no-check", action="store_true", help="skip the checkers")
    add_cases_option(parser)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    with open_library(options.cases) as library:
        for part in options.parts or PARTS:
            Comparison(library, options).part(part)


if __name__ == "__main__":
    main()
