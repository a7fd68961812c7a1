"""The cases that the solver is measured on, and the independent check of each kind.

They come from the reference data and tools at ../shared, and are generated when first needed.
"""

import argparse
import csv
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from harness import HERE, RAILFLOW, SHARED, Run, figure, run

SCENARIOS = "one-cut", "closure", "five-cuts", "twenty-cuts", "hsr", "new-line", "mixed"
FAMILIES = {"planar-grid": 30, "multiple-knapsack": 5, "packed-grids": 30}  # with their seconds


@dataclass(frozen=True)
class Instance:
    """A network and what to do with it. Its plans are checked by `railflow verify`."""

    name: str
    network: Path
    task: Sequence[object]  # the command and its arguments
    limit: float | None = None  # seconds; None for the default options
    known: float | None = None  # the best known objective, or a floor under it
    scratch: Path = field(kw_only=True)

    def solve(self, program: Sequence[object] = RAILFLOW) -> Run:
        self.generate()
        limit = ["--time-limit", self.limit] if self.limit else []
        arguments = *self.task, "--network", self.network, *limit, "--json"
        return run(*program, *arguments, output=self.scratch / "plan.json")

    def generate(self) -> None:
        """Write the network, where it is a generated one that is not there yet."""

    def outcome(self, found: Run) -> str:
        """The last plan in a few figures, which any release gives."""
        return f"{found}, gap {figure(found.result['gap'], '.3%')}"

    def check(self, found: Run) -> str:
        """The verdict on the last plan."""
        return _verdict(*RAILFLOW, "verify", self.scratch / "plan.json", "--network", self.network)


@dataclass(frozen=True, kw_only=True)
class German(Instance):
    shipments: int
    seed: int

    def generate(self) -> None:
        if not self.network.exists():
            size = "--shipments", self.shipments, "--seed", self.seed
            run(sys.executable, SHARED / "tools/make_cases.py", self.network, *size)

    def check(self, found: Run) -> str:
        files = self.network, self.task[1], self.scratch / "plan.json"
        return _verdict(sys.executable, SHARED / "tools/check_plan.py", *files)


@dataclass(frozen=True, kw_only=True)
class Public(Instance):
    family: str

    def generate(self) -> None:
        if not self.network.exists():
            _public_tool()["write"](self.family, self.name, self.network.parent)

    def outcome(self, found: Run) -> str:
        cost, lost = self._recomputed()
        dropped = f", {lost:,.0f} t dropped" if lost else ""
        return f"{cost:,.0f} ({found.seconds:.1f} s){dropped}"

    def _recomputed(self) -> tuple[float, float]:
        return _public_tool()["total_cost"](self.network, self.scratch / "routes")

    def check(self, found: Run) -> str:
        try:
            cost, lost = self._recomputed()
        except AssertionError as fault:
            return f"INVALID: {fault}"
        stated = found.result["total_cost"]
        if not lost and abs(cost - stated) > 1e-7 * max(1, abs(cost)):
            return f"INVALID: the routes cost {cost}, not {stated}"
        return "valid"


@dataclass(frozen=True)
class Library:
    """Makes the instances. Generated networks are kept in the `folder`."""

    folder: Path
    scratch: Path

    def germany(
        self, shipments: int, scenario: str, limit: float | None = None, seed: int = 1
    ) -> German:
        network = self.folder / f"germany-{shipments}-{seed}"
        known = _best_known().get((shipments, scenario)) if seed == 1 else None
        task = ("run", network / f"{scenario}.toml")
        size = {"shipments": shipments, "seed": seed}
        return German(scenario, network, task, limit, known, scratch=self.scratch, **size)

    def public(self, family: str) -> list[Public]:
        task = "assign", "--out", self.scratch / "routes"
        return [
            Public(
                each["instance"],
                self.folder / "public" / each["instance"],
                task,
                FAMILIES[family],
                float(each["value"]),
                scratch=self.scratch,
                family=family,
            )
            for each in _public_tool()["known"]()
            if each["family"] == family
        ]

    def examples(self) -> list[Instance]:
        coal = HERE.parent / "networks/north-china-coal"
        swiss = SHARED / "data/switzerland"
        tasks = {
            "coal, spring-maintenance": (coal, ("run", coal / "spring-maintenance.toml")),
            "coal, several-changes": (coal, ("run", coal / "several-changes.toml")),
            "Switzerland, OL,AA closed": (swiss, ("event", "closure", "--path", "OL,AA")),
        }
        return [Instance(name, *task, scratch=self.scratch) for name, task in tasks.items()]


def add_cases_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--cases", type=Path, metavar="DIR", help="keep the generated cases here")


@contextmanager
def open_library(folder: Path | None) -> Iterator[Library]:
    if not SHARED.is_dir():
        sys.exit(f"the reference data and tools are not at {SHARED}")
    with tempfile.TemporaryDirectory() as scratch:
        yield Library(folder or Path(scratch), Path(scratch))


def _verdict(*command: object) -> str:
    done = subprocess.run([*map(str, command)], capture_output=True, text=True, check=False)
    if not done.returncode:
        return "valid"
    return f"INVALID: {(done.stdout + done.stderr).strip().splitlines()[-1]}"


@cache
def _public_tool() -> dict[str, Any]:
    return runpy.run_path(str(SHARED / "tools/public_cases.py"))


@cache
def _best_known() -> dict[tuple[int, str], float]:
    with open(SHARED / "data/germany/targets.csv") as file:
        rows = [each for each in csv.DictReader(file) if each["best_known"]]
    return {(int(each["shipments"]), each["case"]): float(each["best_known"]) for each in rows}
