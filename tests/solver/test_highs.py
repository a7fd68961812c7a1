"""HiGHS leaves nothing behind, and its tolerances prove nothing."""

import random
import subprocess
import sys
import threading
import warnings
from itertools import combinations

import pytest

import railflow
from railflow.solver.milp import highs

HARD = """
import random, threading, warnings, railflow
rng = random.Random(0)
weights = [rng.randrange(10**11, 10**12) for _ in range(60)]
railflow.knapsack([1], [1], 1)
filters = list(warnings.filters)
found = railflow.knapsack(weights, weights, sum(weights) // 2, time_limit=0.3)
assert threading.active_count() == 1 and warnings.filters == filters
assert found.value <= found.bound
"""


def near_tie(seed):
    """Nine-digit weights, and a capacity just under the sum of some."""
    rng = random.Random(seed)
    weights = [rng.randrange(10**8, 10**9) for _ in range(10)]
    values = [weight // 10 + rng.randrange(3) for weight in weights]
    return values, weights, sum(rng.sample(weights, 4)) - rng.choice([0, 1, 2])


def brute_force(values, weights, capacity):
    items = range(len(values))
    sets = (each for size in range(len(values) + 1) for each in combinations(items, size))
    return max(sum(values[i] for i in s) for s in sets if sum(weights[i] for i in s) <= capacity)


@pytest.mark.parametrize("seed", range(40))
def test_a_set_that_is_over_by_one_ton_does_not_fit(seed):
    found = railflow.knapsack(*near_tie(seed))
    assert (found.value, found.status) == (brute_force(*near_tie(seed)), "optimal")


def test_a_model_that_goes_to_a_process_gives_the_same(monkeypatch):
    monkeypatch.setattr(highs, "MOST_VARIABLES", 0)
    threads, filters = threading.active_count(), list(warnings.filters)
    assert railflow.knapsack(*near_tie(1)).value == brute_force(*near_tie(1))
    assert (threading.active_count(), warnings.filters) == (threads, filters)


def test_a_script_that_runs_out_of_time_ends_in_silence():
    done = subprocess.run([sys.executable, "-c", HARD], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
