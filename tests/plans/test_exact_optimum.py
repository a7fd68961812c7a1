"""Plans, bounds, statuses and reasons agree with brute force on small random railways."""

import pytest
from exact.properties import check
from exact.random_cases import FEATURES, LATER_FEATURES, SHARING_FEATURES, random_case

SEEDS = range(90)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_case(seed):
    check(random_case(seed), cut_short=seed % 2 == 0)


# A move from several routes, a gain that undoes a cut, and a haul as dear as a drop.
@pytest.mark.parametrize("seed", [2411, 3322, 3503])
def test_a_rare_case(seed):
    check(random_case(seed, without=LATER_FEATURES | SHARING_FEATURES))


# Shares among lots that differ in their ninth digit.
@pytest.mark.parametrize("seed", [445])
def test_a_rare_case_of_sharing(seed):
    check(random_case(seed))


def test_the_seeds_try_every_feature_and_event():
    cases = [random_case(seed) for seed in SEEDS]
    assert {feature for case in cases for feature in case.features} == set(FEATURES)
    assert len({event["kind"] for case in cases for event in case.events}) == 5
