"""How a plan is to be made."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Literal, TypedDict

from railflow.errors import InputError
from railflow.solver import parameters
from railflow.solver.parameters import Parameters
from railflow.solver.parameters.patience import PATIENCE

DEFAULT_TIME_LIMIT = 60.0
CHOICES = {
    "cost": ("generalized", "distance"),
    "method": ("milp", "greedy"),
    "scope": ("affected", "network"),
    "patience": tuple(PATIENCE),
}
LEAST = {"time_limit": 0, "gap": 0, "max_moves": 0, "move_cost": 0, "max_detour": 1, "seed": 0}


class PlanKeywords(TypedDict, total=False):
    """`Options` as keyword arguments."""

    cost: Literal["generalized", "distance"]
    method: Literal["milp", "greedy"]
    scope: Literal["affected", "network"]
    time_limit: float | None
    gap: float | None
    max_moves: int | None
    move_cost: float
    max_detour: float | None
    lot: float | Literal["train"] | None
    patience: Literal["quick", "normal", "patient"] | None
    seed: int


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `divert`, which describes them."""

    cost: str = "generalized"
    method: str = "milp"
    scope: str = "affected"
    time_limit: float | None = None
    gap: float | None = None
    max_moves: int | None = None
    move_cost: float = 0.0
    max_detour: float | None = None
    lot: float | str | None = None
    patience: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        # Whoever states a time limit is willing to wait for it. That is settled here, once, so a
        # copy with another `time_limit` keeps its patience.
        if self.patience is None:
            object.__setattr__(self, "patience", "patient" if self.time_limit else "normal")
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"{name} {value!r} is unknown. Use {' or '.join(choices)}.")
        for name, least in LEAST.items():
            value, whole = getattr(self, name), name in ("max_moves", "seed")
            if value is None and name not in ("move_cost", "seed"):
                continue
            number = _number(value) if isinstance(value, Real) else math.nan
            if not least <= number < math.inf or (whole and number % 1):
                raise InputError(
                    f"{name.replace('_', '-')} {value!r} is out of range. "
                    f"Give a {'whole ' * whole}number, {least} or more."
                )
            object.__setattr__(self, name, int(number) if whole else number)
        if self.lot is not None:
            object.__setattr__(self, "lot", _lot(self.lot))

    @property
    def seconds(self) -> float:
        return DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit

    @property
    def parameters(self) -> Parameters:
        """The numbers that steer the search."""
        patience = PATIENCE[self.patience or "normal"]
        return replace(parameters.DEFAULTS, seed=self.seed, patience=patience)


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _lot(given: float | str) -> float | str:
    if str(given).strip().lower() == "train":
        return "train"
    size = _number(given)
    if not 0 < size < math.inf:
        raise InputError(f"lot {given!r} is out of range. Give a volume above 0, or train.")
    return size
