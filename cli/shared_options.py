"""The options that several commands share, and ways to bundle them."""

from collections.abc import Callable, Collection
from functools import wraps
from pathlib import Path
from typing import Any

import click

from railflow.cli.progress import log_stages
from railflow.solver.options import CHOICES

Command = Callable[..., None]

COST = click.option(
    "--cost",
    type=click.Choice(CHOICES["cost"]),
    default="generalized",
    show_default=True,
    help="Each shipment's own unit cost where it has one, or the network's for all.",
)
TIME_LIMIT = click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Then the best plan so far is given.  [default: 60]",
)
GAP = click.option(
    "--gap",
    type=float,
    metavar="SHARE",
    help="Stop once the plan is proven this near to the best: 0.05 is 5%.  "
    "[default: 0 for a small problem, else by --patience]",
)
PATIENCE = click.option(
    "--patience",
    type=click.Choice(CHOICES["patience"]),
    help="How long to search on without progress.  [default: normal; patient with --time-limit]",
)
SEED = click.option(
    "--seed", type=int, default=0, metavar="N", help="Start the search's random draws from N."
)
VERBOSE = click.option(
    "--verbose",
    is_flag=True,
    expose_value=False,
    callback=log_stages,
    help="Log each stage of the search on stderr.",
)
LOT = click.option(
    "--lot",
    metavar="SIZE|train",
    help="Let shipments that state no lot split into lots of this volume, or into trains.",
)
JSON = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
OUT = click.option(
    "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write the tables as CSV files."
)
JOBS = click.option(
    "--jobs", type=int, metavar="N", help="Local processes for a study.  [default: one a core]"
)
SCHEDULER = click.option(
    "--scheduler", metavar="ADDRESS", help="Run a study on this Dask cluster instead."
)
REQUIRE_ALL = click.option(
    "--require-all", is_flag=True, help="Exit with 3 if freight is unserved."
)
FORCE = click.option("--force", is_flag=True, help="Allow output to replace input files.")

_SOLVE = {
    "cost": COST,
    "method": click.option(
        "--method",
        type=click.Choice(CHOICES["method"]),
        default="milp",
        show_default=True,
        help="Optimise, or follow the planners' rule of thumb.",
    ),
    "scope": click.option(
        "--scope",
        type=click.Choice(CHOICES["scope"]),
        default="affected",
        show_default=True,
        help="Move only what the events touch, or any shipment.",
    ),
    "time_limit": TIME_LIMIT,
    "gap": GAP,
    "patience": PATIENCE,
    "seed": SEED,
    "max_moves": click.option(
        "--max-moves", type=int, metavar="N", help="Reroute at most N shipments or lots."
    ),
    "move_cost": click.option(
        "--move-cost", type=float, default=0.0, metavar="X", help="Count X in money for each move."
    ),
    "max_detour": click.option(
        "--max-detour",
        type=float,
        metavar="RATIO",
        help="A new route is at most this many times as long as today's, such as 1.5.",
    ),
    "lot": LOT,
    "fair": click.option(
        "--fair",
        metavar="COLUMN",
        help="Share any loss among the values of this column, in proportion to their traffic.",
    ),
}


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator, shown in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def gathered(
    keyword: str, names: Collection[str], make: Callable[..., Any]
) -> Callable[[Command], Command]:
    """Give a command the options of these names as one value, which `make` builds from them."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def gather(**given: Any) -> None:
            parts = {name: given.pop(name) for name in names if name in given}
            command(**{keyword: make(**parts)}, **given)

        return gather

    return decorate


# The keywords of `divert` as flags. The command gets them as one dict, `options`.
solve_options = stacked(*_SOLVE.values(), VERBOSE, gathered("options", _SOLVE, dict))
