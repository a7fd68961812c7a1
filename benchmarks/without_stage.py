"""The railflow command with stages of the search switched off, for stages.py.

python benchmarks/without_stage.py STAGE[+STAGE] ARGUMENT ...
"""

import os
import sys
from typing import Any
from unittest.mock import patch

from railflow.cli.main import run


def nothing(*_: object) -> None:
    return None


def all_dropped(relaxation: Any) -> object:
    from railflow.solver.formulation.columns import Choice

    return Choice.of(relaxation.problem.drop, relaxation.problem.count)


# What to replace in `railflow.solver`, and by what.
STAGES = {
    "warm-up": ("relaxation.column_generation.warm_up", lambda problem, _: 0 * problem.room),
    "balancing-and-smoothing": (
        "relaxation.column_generation.Relaxation._is_large",
        lambda _: False,
    ),
    "dive": ("search.dive", all_dropped),
    "shared-routes": ("search.Search._share_routes", nothing),
    "exchange": ("search.exchange", lambda _, choice, __: choice),
    "negotiation": ("search.Search.negotiate", nothing),
    "neighbourhoods": ("search.improve", lambda _, choice, *__: choice),
    "repacking": ("search.Search.repack", nothing),
    "restarts": ("search.Search.restart", nothing),
    "proof": ("search.Search.prove", nothing),
}

if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does before NumPy loads
    for stage in sys.argv.pop(1).split("+"):
        name, replacement = STAGES[stage]
        patch(f"railflow.solver.{name}", replacement).start()
    run()
