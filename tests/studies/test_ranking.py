"""Rankings against cutting and enlarging every place in turn."""

import json
from dataclasses import replace

import numpy as np
import pytest
from junction import with_random_turns
from small_railways import ladder, railway

import railflow
from railflow import Closure, Expansion, Maintenance
from railflow.model.costs import Costs
from railflow.studies.answer import Harm
from railflow.studies.ranking.best_first import contenders, in_doubt
from railflow.studies.ranking.loss_ceilings import LossCeilings
from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.settling import Standing

HARM = ["firm_cut_off_volume", "cut_off_volume", "total_change"]


@pytest.fixture
def always_by_bounds(monkeypatch):
    few = replace(PARAMETERS, few_stretches=0, candidates_a_round=2)
    for module in ("cuts", "best_first"):
        monkeypatch.setattr(f"railflow.studies.ranking.{module}.PARAMETERS", few)


@pytest.mark.parametrize(
    ("seed", "cut", "scope"),
    [(1, "100%", "affected"), (2, "100%", "network"), (3, "70%", "affected"), (4, 9, "network")],
)
def test_the_top_by_bounds_is_the_top_of_all(always_by_bounds, seed, cut, scope):
    network = ladder(seed, rungs=4, features=seed % 2)
    whole = railflow.rank(network, cut, complete=True, scope=scope, jobs=1)
    top = railflow.rank(network, cut, top=3, scope=scope, jobs=1)
    assert top.table[HARM].to_numpy() == pytest.approx(whole.table[HARM].head(3).to_numpy())
    assert top.figures["top_settled"]


@pytest.mark.parametrize("seed", range(2))
def test_the_top_by_bounds_follows_the_turns(always_by_bounds, seed):
    network = with_random_turns(ladder(seed, rungs=2), seed)
    top = railflow.rank(network, top=2, jobs=1).table[HARM].to_numpy()
    busy = network.loads.query("load > 0").id.unique()
    plans = {link: railflow.divert(network, Closure(link)) for link in busy}
    harms = [(p.firm_cut_off_volume, p.cut_off_volume, p.total_change) for p in plans.values()]
    assert top[0] == pytest.approx(max(harms))


def test_a_quiet_line_with_no_way_round_beats_the_busy_ones(always_by_bounds):
    network = railway(
        "from,to,length A,B,10 A,C,10 C,B,10 B,D,10 B,E,10 B,F,10",
        "origin,destination,volume A,B,900 A,C,800 B,D,50 B,E,5 B,F,4",
    )
    study = railflow.rank(network, top=1, jobs=1)
    assert study.table.id.tolist() == ["B-D"]
    assert study.figures["top_settled"]
    assert study.figures["stretches_cut"] < study.figures["stretches"]


@pytest.mark.parametrize("scope", ["affected", "network"])
@pytest.mark.parametrize("seed", range(4))
def test_no_best_plan_loses_more_than_its_ceiling(seed, scope):
    network = ladder(seed, rungs=2, features=seed % 2)
    ceilings = LossCeilings(network, Costs.of(network, "generalized"), scope)
    for link in np.flatnonzero(network.load[: network.track.first_yard : 2])[:5]:
        closure = Closure(network.track.links[link])
        best = railflow.divert(network, closure, scope=scope)
        rough = railflow.divert(network, closure, scope=scope, method="greedy").proof
        loss = best.firm_cut_off_volume, best.cut_off_volume
        assert loss <= ceilings.of_cut(link)
        assert loss <= ceilings.of_cut(link, Harm(rough.firm_unserved_volume, rough.money))


def test_a_cheap_plan_shows_that_little_is_lost():
    network = railway(
        "from,to,length A,B,100 A,C,50 C,B,60",
        "origin,destination,volume,route A,B,100,A>B",
        unserved_cost=30,
    )
    ceilings = LossCeilings(network, Costs.of(network, "generalized"), "affected")
    assert ceilings.of_cut(0) == (0, 100)
    # The diversion costs 100, and each ton that is dropped costs 30 less its haul of 10.
    assert ceilings.of_cut(0, Harm(0, 100)) == (0, 5)


def ranges(*pairs):
    return {n: Standing((low,), (low,), (high,)) for n, (low, high) in enumerate(pairs)}


def test_a_candidate_stays_while_its_ceiling_is_above_the_floor_of_the_list():
    standings = ranges((8, 9), (5, 7), (1, 6), (0, 5))
    assert contenders(standings, 2) == [0, 1, 2]
    assert in_doubt(standings, [0, 1]) == [2, 1]
    assert in_doubt(standings, [0]) == []


def test_a_list_that_the_bounds_leave_open_says_so(always_by_bounds):
    network = railway(
        "id,from,to,length,capacity a,A,B,10,12 b,A,B,20,6 c,A,B,30,6 d,B,D,1,9",
        "origin,destination,volume,unit_cost,route_links "
        "A,B,3,1,a A,B,2,0.9,a A,B,3,0.8,a A,B,2,0.7,a A,B,2,0.6,a B,D,1,0.1,d",
    )
    study = railflow.rank(network, top=1, method="greedy", jobs=1)
    assert not study.figures["top_settled"]
    assert sorted(study.figures["top_contenders"]) == ["a", "d"]
    assert "not settled" in dict(study.headline)["The list"]
    assert railflow.rank(network, top=1, jobs=1).table.id.tolist() == ["d"]


@pytest.mark.parametrize("seed", range(5))
def test_upgrades_help_as_much_as_enlarging_each_in_turn(seed):
    network = ladder(seed, rungs=2, plain=2, features=seed % 2)
    busiest = network.loads.sort_values("load").id.iloc[-1]
    during = Maintenance(busiest, cut="80%")
    study = railflow.rank(network, gain=6, during=during, scope="network", jobs=1)
    after = railflow.divert(network, during, scope="network").network

    capacity = after.links.set_index("id").capacity
    events = {}
    for way in {link[0] for link in [*after.links["from"], *after.links["to"]]} - {"J"}:
        for region in "01":
            links = [link for link in capacity.index if way + region in link]
            if limited := [link for link in links if capacity[link] < np.inf]:
                events[frozenset(limited)] = Expansion(limited, 6)
    for yard in after.track.stations[after.track.is_yard]:
        events[frozenset([yard])] = Expansion(station=yard, gain=6)
    plans = {place: railflow.divert(after, each, scope="network") for place, each in events.items()}
    expected = {place: plan.objective for place, plan in plans.items() if plan.objective < -1e-6}

    single = study.table.query("kind != 'chain'")
    found = {frozenset(row.links + row.stations): row.objective for row in single.itertuples()}
    assert found == pytest.approx(expected)
    assert study.table.objective.is_monotonic_increasing
    assert study.figures["top_settled"]


@pytest.fixture
def two_narrows():
    """The way round A-B is full on the link A-C and in the yard at C. A-D is of no use."""
    network = railway(
        "from,to,length,capacity A,B,100,50 A,C,60,10 C,B,60,99 A,D,5,1 D,E,5,1",
        "origin,destination,volume,lot,route A,B,50,10,A>B A,E,1,,A>D>E",
        unserved_cost=100,
    )
    return network.changed(yard_capacity={"C": 10})


def test_places_that_help_only_together_are_one_upgrade(two_narrows):
    study = railflow.rank(two_narrows, gain=20, during=Closure("A-B"), jobs=1)
    (row,) = study.table.itertuples()
    assert (row.kind, row.stations, row.served_volume) == ("chain", ["C"], 20)
    assert "A-C" in row.links
    assert row.saving == pytest.approx(20 * (100 - 12))
    assert "the yard at C" in dict(study.headline)["Best upgrade"]


def test_a_saving_that_needs_no_upgrade_is_not_put_down_to_one():
    network = railway(
        "from,to,length,capacity A,B,100,30 A,C,100,99 C,B,100,99",
        "origin,destination,volume,lot,route A,B,50,10,A>C>B",
    )
    (row,) = railflow.rank(network, gain=10, jobs=1).table.itertuples()
    assert (row.id, row.total_change, row.saving) == ("A-B", -400, 100)
    roomy = network.changed(capacity={"A-B": 50})
    assert railflow.rank(roomy, gain=10, jobs=1).table.empty


def test_during_is_the_saved_network_of_that_plan(cli, tmp_path):
    rhine = "--network", "rhine-valley", "--lot", "train"
    cli("run", "rastatt", *rhine, "--save", tmp_path)
    sweep = "sweep", "--station", "Singen", "--gain", "0:2:2", "--jobs", 1, "--json"
    saved = json.loads(cli(*sweep, "--network", tmp_path, "--lot", "train").stdout)
    during = json.loads(cli(*sweep, *rhine, "--during", "rastatt").stdout)
    for key in ("total_change", "restored_volume"):
        assert [p[key] for p in during["points"]] == pytest.approx(
            [p[key] for p in saved["points"]]
        )
    assert during["during"]["cut_off_volume"] > 0


def test_upgrades_make_every_report(cli, two_narrows, tmp_path):
    stations = two_narrows.stations.assign(lon=[8, 9, 8.5, 7.9, 7.8], lat=[50, 50, 50.3, 50, 50])
    railflow.save(two_narrows.changed(stations=stations), tmp_path)
    (tmp_path / "shut.toml").write_text('[[event]]\nkind = "closure"\nlink = "A-B"\n')
    reports = [tmp_path / f"upgrades.{suffix}" for suffix in ("html", "xlsx", "geojson")]
    result = cli(
        *("rank", "--network", tmp_path, "--during", "shut", "--gain", 20, "--jobs", 1),
        *("--by", "origin", "--out", tmp_path / "out", *(f"--report={each}" for each in reports)),
    )
    assert result.exit_code == 0, result.stderr
    assert "lets 20 t more run" in result.stdout
    assert "the yard at C" in reports[0].read_text("utf-8")
    assert all(report.stat().st_size for report in reports)


@pytest.mark.parametrize(
    ("wrong", "words"), [({"cut": 5, "gain": 5}, "not of both"), ({"fair": "customer"}, "fairly")]
)
def test_what_a_ranking_cannot_do_is_refused(two_narrows, wrong, words):
    with pytest.raises(railflow.InputError, match=words):
        railflow.rank(two_narrows, **wrong)
