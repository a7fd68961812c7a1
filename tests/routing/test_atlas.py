"""What the solves on one network share."""

import numpy as np
import pytest

import railflow
from railflow.events.apply import apply_events
from railflow.events.scenario import as_scenario
from railflow.model.memo import Memo
from railflow.model.routes import Routes
from railflow.routing.atlas import Atlas
from railflow.routing.finder import Finder

CUT = railflow.Maintenance("2-5", cut=200_000)
CLOSURE = railflow.Closure("2-5")


def after(network, event):
    return apply_events(network, as_scenario(event)).network


def test_events_on_capacities_share_the_atlas_and_a_new_line_does_not():
    network = railflow.load("paper-maintenance")
    atlas = Atlas.of(after(network, CUT))
    assert atlas is Atlas.of(network) is Atlas.of(after(network, CLOSURE))
    assert atlas.searches(after(network, CUT)) is atlas.searches(network)
    assert atlas.searches(after(network, CLOSURE)) is not atlas.searches(network)
    line = railflow.NewLine("1", "6", length=500, capacity=1000)
    assert Atlas.of(after(network, line)) is not atlas


def test_a_station_that_gets_a_capacity_gets_a_section():
    network = railflow.load("paper-maintenance")
    railflow.divert(network, CUT)
    limited = after(network, railflow.Maintenance(station="2", cut=1000))
    assert len(Atlas.of(limited).skeleton.yards) == 1
    assert len(Atlas.of(network).skeleton.yards) == 0


def test_a_further_event_grows_no_tree_for_the_cheapest_routes(monkeypatch):
    network = railflow.load("paper-maintenance")
    free_trees = []
    grow = Finder._grow

    def counting(self, trips, *rest):
        free_trees.append(0 if trips.size.any() else len(trips))
        return grow(self, trips, *rest)

    monkeypatch.setattr(Finder, "_grow", counting)
    railflow.divert(network, CUT)
    first = sum(free_trees)
    railflow.divert(network, railflow.Maintenance("2-5", cut=100_000))
    assert sum(free_trees) == first > 0


def test_a_plan_does_not_depend_on_the_solves_before_it():
    used, fresh = (railflow.load("north-china-coal") for _ in range(2))
    busiest = used.loads.sort_values("load")["id"].tolist()[-3:]
    for link in busiest[:2]:
        railflow.divert(used, railflow.Maintenance(link, cut="30%"), method="greedy")
    event = railflow.Maintenance(busiest[2], cut="30%")
    plans = [railflow.divert(each, event, gap=0.05).to_dict() for each in (used, fresh)]
    assert plans[0] == plans[1] and plans[0]["moves"]


def test_a_memo_makes_only_what_it_lacks_and_forgets_the_oldest():
    memo = Memo(most_kept=3)
    asked = []

    def squares(keys):
        def make(missing):
            asked.extend(keys[place] for place in missing)
            return [keys[place] ** 2 for place in missing]

        return memo.get_all(keys, make)

    assert [squares([1, 2, 3]), squares([3, 4, 1]), squares([2])] == [[1, 4, 9], [9, 16, 1], [4]]
    assert asked == [1, 2, 3, 4, 2]


@pytest.mark.parametrize("seed", range(5))
def test_routes_are_replaced_across_batches(seed, monkeypatch):
    monkeypatch.setattr("railflow.model.routes.BATCH", 7)
    random = np.random.default_rng(seed)
    old, new = (
        [random.integers(9, size=random.integers(5)).tolist() for _ in range(30)] for _ in "ab"
    )
    places = random.permutation(30)[:12]
    replaced = Routes.from_lists(old).replace(places, Routes.from_lists(new[:12]))
    for place, route in zip(places, new, strict=False):
        old[place] = route
    assert replaced.as_lists(np.ndarray.tolist) == old
