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
    fair: str | None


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
    fair: str | None = None

    def __post_init__(self) -> None:
        """Check each option, and keep it in one form: a figure as a float, a count as an int."""
        # Whoever states a time limit is willing to wait for it. That is settled here, once, so a
        # copy with another `time_limit` keeps its patience.
        patience = self.patience
        if patience is None:
            patience = "patient" if self.time_limit else "normal"
        checked = {
            "cost": _choice("cost", self.cost),
            "method": _choice("method", self.method),
            "scope": _choice("scope", self.scope),
            "patience": _choice("patience", patience),
            "time_limit": _unless_none("time-limit", self.time_limit, least=0),
            "gap": _unless_none("gap", self.gap, least=0),
            "max_moves": _unless_none("max-moves", self.max_moves, least=0, whole=True),
            "move_cost": _at_least("move-cost", self.move_cost, least=0),
            "max_detour": _unless_none("max-detour", self.max_detour, least=1),
            "seed": _at_least("seed", self.seed, least=0, whole=True),
            "lot": _lot(self.lot),
            "fair": _column(self.fair),
        }
        vars(self).update(checked)  # the way to set the fields of a frozen dataclass

    @property
    def seconds(self) -> float:
        return DEFAULT_TIME_LIMIT if self.time_limit is None else self.time_limit

    @property
    def parameters(self) -> Parameters:
        """The numbers that steer the search."""
        patience = PATIENCE[self.patience or "normal"]
        return replace(parameters.DEFAULTS, seed=self.seed, patience=patience)


def _choice(name: str, given: str) -> str:
    if given not in CHOICES[name]:
        raise InputError(f"{name} {given!r} is unknown. Use {' or '.join(CHOICES[name])}.")
    return given


def _at_least(name: str, given: Any, *, least: float, whole: bool = False) -> float:
    number = _number(given) if isinstance(given, Real) else math.nan
    if not least <= number < math.inf or (whole and number % 1):
        kind = "whole number" if whole else "number"
        raise InputError(f"{name} {given!r} is out of range. Give a {kind}, {least} or more.")
    return int(number) if whole else number


def _unless_none(name: str, given: Any, *, least: float, whole: bool = False) -> float | None:
    return None if given is None else _at_least(name, given, least=least, whole=whole)


def _number(given: Any) -> float:
    try:
        return float(given)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _lot(given: float | str | None) -> float | str | None:
    if given is None:
        return None
    if str(given).strip().lower() == "train":
        return "train"
    size = _number(given)
    if not 0 < size < math.inf:
        raise InputError(f"lot {given!r} is out of range. Give a volume above 0, or train.")
    return size


def _column(given: Any) -> str | None:
    if given is None or (isinstance(given, str) and given.strip()):
        return given
    raise InputError(f"fair {given!r} is no column's name. Give one such as 'operator'.")
