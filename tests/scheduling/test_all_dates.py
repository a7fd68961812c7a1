"""`schedule` against trying all dates."""

from datetime import date

import pytest
from junction import with_random_turns
from programmes import DAY_ZERO, all_totals, random_case

import railflow
from railflow import schedule
from railflow.scheduling import parameters


def check(seed, *, proven=True, turns=False):
    network, works, options = random_case(seed)
    if turns:
        network = with_random_turns(network, seed)
    try:
        railflow.divert(network, works, **options)
    except railflow.InputError:
        works = [work for work in works if work.kind != "expansion" and not work.after]
    totals = all_totals(network, works, options)
    if not totals:
        with pytest.raises(railflow.InputError, match="cannot be met"):
            schedule(network, works, jobs=1, **options)
        return
    study = schedule(network, works, jobs=1, conflicts=False, time_limit=3000, **options)
    figures = study.figures
    starts = tuple(
        (date.fromisoformat(each) - DAY_ZERO).days for each in study.tables["works"].start
    )
    best_tons, best_money = min(counted for counted, _ in totals.values())
    (tons, money), (own_tons, own_money) = totals[starts]
    nominal = figures["nominal_cost"]
    assert figures["objective_total"] == pytest.approx(nominal * own_tons + own_money, abs=1e-5)
    gap = figures["objective_total"] - figures["bound"]
    assert gap >= nominal * (tons - best_tons) + money - best_money - 1e-5
    tons_in_doubt = figures["firm_unserved_volume_total"] - figures["unserved_bound"]
    assert tons_in_doubt >= tons - best_tons - 1e-9
    assert figures["possible_saving"] >= money - best_money - 1e-5
    if proven or figures["status"] == "optimal":
        assert figures["status"] == "optimal"
        assert [tons, money] == pytest.approx([best_tons, best_money], abs=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_small_programmes_are_proven_optimal(seed):
    check(seed)


@pytest.mark.parametrize("seed", range(200, 203))
def test_so_are_those_with_turns(seed):
    check(seed, turns=True)


@pytest.mark.parametrize("seed", range(100, 104))
def test_the_bound_holds_where_it_rests_on_prices_and_short_tables(seed, monkeypatch):
    hampered = parameters.ScheduleParameters(
        bound=parameters.BoundParameters(most_listed=1 + seed % 2),
        solves=parameters.SolveParameters(few_sets=0),
        search=parameters.MoveParameters(most_sweeps=100),
    )
    monkeypatch.setattr(parameters, "DEFAULTS", hampered)
    check(seed, proven=False, turns=seed % 4 == 3)
