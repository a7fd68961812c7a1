"""What each stage of the search is worth: cases solved with and without it, over several seeds.

    python benchmarks/stages.py [--only PATTERN ...] [--stages STAGE ...] [--seeds N] [--cases DIR]

Each case is loaded once and solved in this process. A row gives the mean and the range of the
objective over the seeds, the mean proven gap, and the mean CPU seconds.
"""

import argparse
import random
import statistics
import time
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from typing import Any

from harness import HERE, figure, row, table
from instances import FAMILIES, Instance, Library, add_cases_option, open_library

import railflow
from railflow.plans.placing import placed_with_proof
from railflow.solver import parameters
from railflow.solver.options import Options
from railflow.solver.parameters import Parameters
from railflow.solver.parameters.search import STAGES
from railflow.solver.watch import Watch

DEFAULTS = parameters.DEFAULTS
FOR_LARGE_LPS = "warm-up", "balancing", "smoothing"
NO_DEADLINE = {"patience": "normal", "time_limit": 3600}


@dataclass(frozen=True)
class Case:
    name: str
    instance: Instance
    options: dict[str, Any]
    stages: tuple[str, ...] = STAGES


def cases(library: Library) -> list[Case]:
    """Small packing problems would spend any time on a proof, so they get a limit."""
    public = {each.name: each for family in FAMILIES for each in library.public(family)}
    coal = HERE.parent / "networks/north-china-coal"
    changes = Instance("", coal, ("run", coal / "several-changes.toml"), scratch=library.scratch)
    third_seed = library.germany(2000, "five-cuts", seed=3)
    national = library.germany(200_000, "five-cuts")
    return [
        *(
            Case(f"Germany 2,000 {scenario}", library.germany(2000, scenario), NO_DEADLINE)
            for scenario in ("hsr", "one-cut", "five-cuts", "mixed")
        ),
        *(
            Case(
                f"Germany 2,000 seed {seed} {name}",
                library.germany(2000, name, seed=seed),
                NO_DEADLINE,
            )
            for seed, name in ((2, "five-cuts"), (3, "mixed"))
        ),
        Case("Germany 2,000 twenty-cuts", library.germany(2000, "twenty-cuts"), {"time_limit": 10}),
        Case("Germany 2,000 seed 3 five-cuts", third_seed, {"patience": "quick"}),
        Case("one link", one_link(library), {"time_limit": 6}),
        Case("coal several-changes", changes, NO_DEADLINE),
        Case("planar80", public["planar80"], NO_DEADLINE),
        Case("grid_240_3_2_0", public["grid_240_3_2_0"], {"time_limit": 30}),
        Case("random15_45_1_1000_1_1", public["random15_45_1_1000_1_1"], {"time_limit": 3}),
        Case("Germany 200,000 five-cuts", national, {"gap": 0.001}, FOR_LARGE_LPS),
    ]


def one_link(library: Library) -> Instance:
    """The paper's FAP-3 with generated yearly volumes: 50 shipments of one unit cost."""
    folder = library.scratch / "one-link"
    folder.mkdir()
    rng = random.Random(0)
    volumes = [rng.randint(100_000, 2_000_000) for _ in range(50)]
    links = f"from,to,length,capacity\nA,B,100,{sum(volumes)}\nA,C,60,\nC,B,70,\n"
    shipments = "".join(f"A,B,{volume},A>B\n" for volume in volumes)
    cut = f'[[event]]\nkind = "maintenance"\nlink = "A-B"\ncut = {sum(volumes) // 3}\n'
    (folder / "links.csv").write_text(links)
    (folder / "shipments.csv").write_text(f"origin,destination,volume,route\n{shipments}")
    (folder / "cut.toml").write_text(cut)
    return Instance("one link", folder, ("run", folder / "cut.toml"), scratch=library.scratch)


def without(stage: str) -> Parameters:
    if stage == "warm-up":
        return replace(DEFAULTS, warm_up=replace(DEFAULTS.warm_up, sweeps=0))
    if stage == "balancing":
        rounds = replace(DEFAULTS.column_generation, balancing_rounds=0)
        return replace(DEFAULTS, column_generation=rounds)
    if stage == "smoothing":  # and with it the two that prepare it
        simplex = replace(DEFAULTS.master, simplex_items=10**9, simplex_work=10**15)
        return replace(DEFAULTS, master=simplex)
    return replace(DEFAULTS, search=replace(DEFAULTS.search, without=frozenset([stage])))


def measure(case: Case, network: railflow.Network, seeds: int) -> list[str]:
    """The cells of one row, under the parameters that are now the defaults."""
    command, *arguments = case.instance.task
    proofs = []
    started = time.process_time()
    for seed in range(seeds):
        options = case.options | {"seed": seed}
        if command == "run":
            scenario = railflow.load_scenario(str(arguments[0]))
            proofs.append(railflow.divert(network, scenario, **options).proof)
        else:
            settings = Options(**options)
            proofs.append(placed_with_proof(network, settings, Watch(settings.seconds))[1])
    seconds = (time.process_time() - started) / seeds
    objectives = [proof.objective for proof in proofs]
    return [
        figure(statistics.mean(objectives)),
        f"{figure(min(objectives))} to {figure(max(objectives))}",
        figure(statistics.mean(proof.gap for proof in proofs), ".2%"),
        f"{seconds:.1f}",
    ]


def compare(case: Case, stages: list[str], seeds: int) -> None:
    case.instance.generate()
    network = railflow.load(case.instance.network)
    table(f"{case.name}, without", "Objective", "Range", "Gap", "CPU s")
    for stage in stages:
        if stage == "nothing" or stage in case.stages:
            parameters.DEFAULTS = DEFAULTS if stage == "nothing" else without(stage)
            row(stage, *measure(case, network, seeds))


def main() -> None:
    stages = ["nothing", *STAGES, *FOR_LARGE_LPS]
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", default=["*"], metavar="PATTERN")
    parser.add_argument("--stages", nargs="+", choices=stages, default=stages)
    parser.add_argument("--seeds", type=int, default=3, metavar="N")
    add_cases_option(parser)
    options = parser.parse_args()
    with open_library(options.cases) as library:
        for case in cases(library):
            if any(fnmatch(case.name, pattern) for pattern in options.only):
                compare(case, options.stages, options.seeds)


if __name__ == "__main__":
    main()
