"""A Benders cut is never above the best plan of any set, and is tight at its own."""

import numpy as np
import pandas as pd
import pytest
from programmes import random_case

import railflow
from railflow import Closure, Maintenance, Scenario
from railflow.scheduling.choices import members
from railflow.scheduling.parameters import DEFAULTS
from railflow.scheduling.solved_sets import SolvedSets
from railflow.solver.watch import Watch
from railflow.studies.batch import Batch
from railflow.studies.worksets import WorkSets


def with_cuts_of(sets, network, works, **options):
    with Batch(network, jobs=1, **options) as batch:
        solved = SolvedSets(WorkSets(batch, Scenario("", works)), DEFAULTS, Watch(600))
        solved.solve_baseline(600)
        solved.solve(dict.fromkeys(sets, 1))
    solved.learn_cuts()
    return solved


def bound(cuts, works):
    return cuts.bounds(works).max()


def two_lines(volumes, **shipments):
    """A-B and C-D are 10 km. Each has a way round of 30 km, and A-B's has room for 10 t."""
    links = {
        "from": [*"AAXCCY"],
        "to": [*"BXBDYD"],
        "length": [10, 15, 15] * 2,
        "capacity": [40, 10, 10, 40, 40, 40],
    }
    freight = [{"origin": "A", "destination": "B", "volume": each} for each in volumes]
    freight.append({"origin": "C", "destination": "D", "volume": 5})
    return railflow.from_frames(
        pd.DataFrame(links), pd.DataFrame(freight).assign(unit_cost=1, **shipments)
    )


@pytest.mark.parametrize("seed", range(200, 205))
def test_no_prices_put_a_cut_above_the_best_plan_of_any_set(seed):
    network, works, options = random_case(seed)
    works = [work for work in works if getattr(work, "gain", 0) != "50%"][:4]
    every_set = range(1, 1 << len(works))
    solved = with_cuts_of(every_set, network, works, **options)
    random = np.random.default_rng(seed)
    for each in every_set:
        prices = random.choice([0, 0, 0, 0.4, 3], len(solved.sites.load))
        solved.objective_cuts.learn(each, prices, 1e99, solved.watch)
        solved.service_cuts.learn(each, prices / 3, 1e99, solved.watch)
    for each in every_set:
        proof = solved.answer(each).proof
        lost = proof.firm_unserved_volume - proof.firm_unserved_volume_before
        assert bound(solved.objective_cuts, each) <= proof.objective + 1e-7
        assert bound(solved.service_cuts, each) <= lost + 1e-9
        assert solved.key(each) == solved.sets.key(members(each))


def test_a_cut_meets_its_own_plan_and_bounds_sets_that_were_never_solved():
    works = [Closure("A-B"), Closure("C-D"), Maintenance("A-X", 4)]
    solved = with_cuts_of([0b001], two_lines([1] * 16, unserved_cost=100), works)
    # 10 t go round for 20 more each, and 6 t are dropped for 90 more each.
    assert bound(solved.objective_cuts, 0b001) == pytest.approx(10 * 20 + 6 * 90)
    assert bound(solved.objective_cuts, 0b101) == pytest.approx(6 * 20 + 10 * 90)
    assert bound(solved.objective_cuts, 0b011) == pytest.approx(10 * 20 + 6 * 90)
    assert bound(solved.objective_cuts, 0b100) == pytest.approx(0, abs=1e-6)


def test_the_firm_tons_have_cuts_of_their_own():
    solved = with_cuts_of([0b01], two_lines([1] * 16), [Closure("A-B"), Maintenance("A-X", 4)])
    assert bound(solved.service_cuts, 0b01) == pytest.approx(6, rel=0.01)
    assert bound(solved.service_cuts, 0b11) == pytest.approx(10, rel=0.01)


def test_a_shipment_too_large_for_what_a_cut_leaves_does_not_count_as_running_in_part():
    works = [Maintenance("C-D", 36), Maintenance("C-D", 1), Maintenance("A-B", 1)]
    solved = with_cuts_of([0b001], two_lines([1], unserved_cost=100), works)
    # The 5 t go round whole. Were they split, 4 t would stay.
    for sets in (0b001, 0b011, 0b101):
        assert bound(solved.objective_cuts, sets) == pytest.approx(5 * 20)
    assert bound(solved.objective_cuts, 0b010) <= 0
