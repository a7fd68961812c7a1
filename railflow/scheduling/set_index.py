"""The figures of the solved sets in sorted arrays, in which many keys are looked up at once."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railflow.model.routes import Array
from railflow.studies.answer import Harm
from railflow.studies.problem_key import ProblemKey

LAST_KEY = np.iinfo(np.int64).max  # always entered, so that every search ends within the arrays
WITHOUT_PLAN = 1e4  # times the greatest estimate: what a set counts that has no plan


class Record(NamedTuple):
    """A problem's figures, less the baseline. In `SetIndex.look_up` each field is an array."""

    least_tons: float | Array  # infinite if there can be no plan
    least_money: float | Array
    proven: bool | Array
    estimate: float | Array  # of the objective that its sets count


class SetIndex:
    """Key 0, under which the works change nothing, counts nothing."""

    def __init__(self, nominal: float, gap: float) -> None:
        self._nominal = nominal
        self._gap = gap
        nothing = Record(0.0, 0.0, proven=True, estimate=0.0)
        self._records = {0: nothing, LAST_KEY: nothing}

    def enter(self, key: ProblemKey, plan: Harm, least: Harm, counted: Harm) -> None:
        """A plan's harm and its bounds, and what the set that was solved counts."""
        estimate = self._objective(counted)
        # Beside the bounds of other sets, a plan's own gap would look like something to gain.
        doubt = self._objective(plan) - self._objective(least)
        estimate -= min(doubt, self._gap * abs(estimate))
        self._put(key, Record(least.tons, least.money, plan == least, estimate))

    def enter_without_plan(self, key: ProblemKey, impossible: bool) -> None:
        least = math.inf if impossible else -math.inf
        self._put(key, Record(least, least, proven=impossible, estimate=math.inf))

    def solved(self, keys: Array) -> Array:
        sorted_keys, _ = self._sorted
        return sorted_keys[sorted_keys.searchsorted(keys)] == keys

    def look_up(self, keys: Array) -> Record:
        """For each key. Where it is not solved, the bounds are minus infinity."""
        sorted_keys, columns = self._sorted
        places = sorted_keys.searchsorted(keys)
        solved = sorted_keys[places] == keys
        least_tons, least_money, proven, estimate = columns[:, places]
        return Record(
            least_tons=np.where(solved, least_tons, -np.inf),
            least_money=np.where(solved, least_money, -np.inf),
            proven=solved & (proven == 1),
            estimate=np.where(solved, estimate, -np.inf),
        )

    def estimates(self, keys: Array, otherwise: Array) -> Array:
        """The estimate of each key that is solved. This is the inner loop of the annealing."""
        sorted_keys, columns = self._sorted
        places = sorted_keys.searchsorted(keys)
        return np.where(sorted_keys[places] == keys, columns[-1, places], otherwise)

    def _objective(self, harm: Harm) -> float:
        return self._nominal * harm.tons + harm.money

    def _put(self, key: ProblemKey, record: Record) -> None:
        self._records[key] = record
        self.__dict__.pop("_sorted", None)

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        """The keys in order, and for each field of a record an array in that order."""
        keys = sorted(self._records)
        columns = np.array([self._records[key] for key in keys], float).T.copy()
        estimates = columns[-1]
        planned = np.isfinite(estimates)
        estimates[~planned] = WITHOUT_PLAN * (1 + np.abs(estimates[planned]).max())
        return np.array(keys, np.int64), columns
