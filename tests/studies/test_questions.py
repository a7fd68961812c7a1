"""What rankings, sweeps and comparisons answer, and when they call it settled."""

import json

import pandas as pd
import pytest
from small_railways import ladder, on_days, railway

import railflow
from railflow import Closure, Maintenance, NewLine, Scenario
from railflow.studies import job


@pytest.fixture(scope="module")
def paper():
    return railflow.load("paper-maintenance")


@pytest.fixture(scope="module")
def coal():
    return railflow.load("north-china-coal")


@pytest.fixture
def crowded():
    """Closing A-B cuts off 60 t, and so makes room for 70 t that wait today."""
    return railway(
        "from,to,length,capacity A,B,100,100 B,C,10,100",
        "origin,destination,volume,route A,C,50,A>B>C B,C,70, A,B,10,A>B",
        unserved_cost=400,
    )


@pytest.mark.parametrize("seed, cut", [*enumerate(["60%", "60%", "100%", "100%", 4, 4])])
def test_a_stretch_ranks_as_each_of_its_links_would(seed, cut):
    network = ladder(seed, rungs=1, plain=3, features=seed % 2)
    table = railflow.rank(network, cut, jobs=1).table
    ranked = table.explode("links").set_index("links")
    loaded = network.loads.query("load > 0").id.unique()
    assert sorted(ranked.index) == sorted(loaded)
    for link in loaded:
        plan = railflow.divert(network, Maintenance(link, cut=cut))
        assert ranked.objective[link] == pytest.approx(plan.objective)
    harm = table[["firm_cut_off_volume", "cut_off_volume", "total_change"]].values.tolist()
    assert harm == sorted(harm, reverse=True)


def test_a_stretch_has_its_own_ends_and_top_hides_none_from_the_map():
    network = railway(
        "from,to,length,capacity B,A,1,50 B,C,2,50 C,D,4,20 D,E,8,50",
        "origin,destination,volume,route A,E,20,A>B>C>D>E",
    )
    study = railflow.rank(network, "50%", top=1, jobs=1)
    ends = study.studied[["from", "to", "length"]].values.tolist()
    assert ends == [["C", "D", 4], ["C", "A", 3], ["D", "E", 8]] and len(study.table) == 1


def test_freight_cut_off_is_not_netted_against_freight_that_finds_room(crowded):
    study = railflow.rank(crowded, jobs=1)
    assert study.table[["id", "cut_off_volume"]].values.tolist() == [["A-B", 60], ["B-C", 50]]
    assert study.figures["most_cut_off"] == "A-B"
    assert railflow.sweep(crowded, "A-B", cut="0:100:50", jobs=1).figures["first_drop"] == 50


def test_locked_freight_does_not_hide_the_worst_link():
    network = railway(
        "from,to,length,capacity A,B,100,1000 B,C,100,1000 B,D,100, D,C,10,",
        "origin,destination,volume,route,locked A,B,900,A>B,no A,B,1,A>B,yes B,C,10,B>C,no",
    )
    study = railflow.rank(network, jobs=1)
    assert study.table.loc[0, ["id", "cut_off_volume", "locked_volume"]].tolist() == ["A-B", 901, 1]
    assert "locked freight on A-B (1 t)" in str(study.notices[0])
    assert (study.figures["most_cut_off"], study.figures["most_cost"]) == ("A-B", "B-C")


def test_plain_line_is_solved_once(cli):
    study = json.loads(cli("rank", "--network", "paper-hsr", "--jobs", 1, "--json").stdout)
    assert [link["links"] for link in study["links"]] == [["1-2"], ["5-6"], ["2-3", "3-4", "4-5"]]
    assert "3-4" not in cli("rank", "--network", "paper-hsr", "--jobs", 1, "--top", 1).stdout


def test_a_sweep_finds_where_freight_is_dropped(paper):
    links = paper.links.replace({"capacity": {300_000: 150_000}})
    network = railflow.from_frames(links, paper.shipments, unserved_cost=500)
    study = railflow.sweep(network, "2-5", cut="0:200000:70000", jobs=1, gap=0.05)
    assert study.table.cut.tolist() == [0, 70_000, 140_000, 200_000]
    assert (study.figures["largest_without_drops"], study.figures["first_drop"]) == (14e4, 2e5)


def test_a_loose_gap_reports_no_drop_that_a_better_plan_avoids(coal):
    study = railflow.sweep(coal, "Zhuolu-Chawu", cut="0:500000:100000", gap=0.05, jobs=1)
    assert (study.figures["first_drop"], study.figures["unsettled_sizes"]) == (None, [])


@pytest.fixture
def tight():
    """All of 3, 3, 2, 2, 2 t fit on two ways of 6 t, but not with the dearest first."""
    rows = [f"A,B,{tons},{1 - n / 10},a" for n, tons in enumerate([3, 2, 3, 2, 2])]
    return railway(
        "id,from,to,length,capacity a,A,B,10,12 b,A,B,20,6 c,A,B,30,6 d,B,C,1,9",
        " ".join(["origin,destination,volume,unit_cost,route_links", *rows, "B,C,1,0.1,d"]),
    )


@pytest.mark.parametrize("options, settled", [({"method": "greedy"}, False), ({"gap": 1}, True)])
def test_a_drop_of_the_search_is_solved_further_or_left_unsettled(tight, options, settled):
    figures = railflow.sweep(tight, "a", cut=[0, 12], jobs=1, **options).figures
    assert (figures["first_drop"], figures["unsettled_sizes"]) == (None, [] if settled else [12])
    assert figures["largest_without_drops"] == (12 if settled else 0)
    figures = railflow.rank(tight, jobs=1, **options).figures
    assert figures["most_cut_off"] == ("d" if settled else None)
    closures = [Scenario(link, [Closure(link)]) for link in "ad"]
    figures = railflow.compare(tight, closures, jobs=1, **options).figures
    assert figures["best"] == ("a" if settled else None)
    assert figures["best_contenders"] == (["a"] if settled else ["d", "a"])


def test_dropped_freight_never_looks_free(crowded):
    table = railflow.sweep(crowded, "B-C", cut=[0, 100], jobs=1).table
    assert table.loc[1, ["cost_change", "unserved_cost_change"]].tolist() == [0, 50 * (400 - 11)]
    assert (table.total_change[1], table.marginal_total[1]) == (19_450, 194.5)


def test_a_yard_is_swept_in_trains():
    network = ladder(1, rungs=1, features=True)
    study = railflow.sweep(network, station="a00", cut="0:100%:50%", jobs=1)
    closed = railflow.divert(network, Closure(station="a00"))
    assert study.table.objective[2] == pytest.approx(closed.objective) and closed.objective > 0
    assert railflow.sweep(network, "J0-a00", cut=[1], jobs=1).figures["unit"] == "trains"


def test_a_sweep_of_gains(cli):
    arguments = ["sweep", "--link", "2-5", "--gain", "0:20000000:20000000", "--jobs", 1]
    points = json.loads(cli(*arguments, "--json").stdout)["points"]
    assert [point["cost_change"] for point in points] == [0, -305_930_430]
    assert cli(*arguments).exit_code == 0


@pytest.mark.parametrize("sizes", ["5", "9:1:1", "0:9:0", "0:50%:10", "a:b:c", "0:1e9:1"])
def test_bad_sizes(cli, sizes):
    assert cli("sweep", "--link", "2-5", "--cut", sizes).exit_code == 2


def test_several_files_are_compared(cli, tmp_path):
    (tmp_path / "flood.toml").write_text('[[event]]\nkind = "closure"\nlink = "1-2"')
    arguments = ["run", "works", tmp_path / "flood.toml", "--network", "paper-maintenance"]
    result = cli(*arguments, "--jobs", 1, "--require-all", "--out", tmp_path / "o")
    assert result.exit_code == 3
    table = pd.read_csv(tmp_path / "o/comparison_scenarios.csv")
    assert table.unserved_volume.tolist() == [0, 289_829]
    assert cli(*arguments, "--save", tmp_path / "s").exit_code == 2


def test_a_new_line_does_not_change_what_a_lost_ton_counts():
    network = railway(
        "from,to,length,capacity A,B,40,1000 B,C,40,1000",
        "origin,destination,volume,route A,B,100,A>B B,C,500,B>C",
    )
    one = Scenario("one", [Closure("A-B"), NewLine("A", "C", 30, 1)])
    study = railflow.compare(network, [Scenario("two", [Closure("B-C")]), one], jobs=1)
    nominal = study.figures["nominal_cost"]
    assert study.table.objective.tolist() == [500 * (nominal - 4), 100 * (nominal - 4)]
    assert study.figures["best"] == "one" and study.table.events[1][1]["kind"] == "new-line"


def test_scenarios_with_days_are_compared_by_their_totals(paper):
    long = Scenario("long", [Maintenance("2-5", cut=100_000, days=60)])
    short = Scenario("short", [Maintenance("2-5", cut=200_000, days=5)])
    study = railflow.compare(paper, [long, short], jobs=1)
    assert (study.figures["best"], study.figures["compared_by"]) == ("short", "total")
    assert study.table.total_change_total[1] == pytest.approx(5 * 2_644_796.112)
    mixed = railflow.compare(paper, [long, Maintenance("2-5", cut=200_000)], jobs=1)
    assert mixed.figures["best"] == "long" and "no days" in str(mixed.notices[0])


def test_each_event_of_a_compared_scenario_lasts_as_long_as_it_says(paper):
    in_turn = [Closure("2-5", **on_days(1, 3)), Closure("3-4", **on_days(4, 9))]
    together = [Closure("2-5", days=3), Closure("3-4", days=1)]
    table = railflow.compare(paper, [in_turn, together], jobs=1).table
    closed = railflow.divert(paper, Closure("2-5")).cost_change
    assert table.total_change_total.tolist() == pytest.approx([3 * closed, 2 * closed])
    assert table.cut_off_volume_total.tolist() == pytest.approx([0, 289_829])


def test_a_deeper_cut_is_never_the_cheaper_one(coal):
    cuts = [Scenario(str(cut), [Maintenance("Zhuolu-Chawu", cut=cut)]) for cut in (300e3, 298e3)]
    study = railflow.compare(coal, cuts, gap=0.05, jobs=1)
    assert study.figures["best"] == "298000.0"
    assert study.table.total_change[1] <= study.table.total_change[0]


def test_a_failed_solve_leaves_the_findings_open(paper, monkeypatch):
    def failing(network, scenario, *rest):
        return 1 / 0 if "2-5" in scenario.name else prepare(network, scenario, *rest)

    prepare = job.prepare
    monkeypatch.setattr("railflow.studies.job.prepare", failing)
    ranking = railflow.rank(paper, jobs=1)
    assert ranking.table.id[0] == "2-5" and ranking.figures["most_cut_off"] is None
    figures = railflow.compare(paper, [Closure("2-5"), Closure("3-4")], jobs=1).figures
    assert figures["best"] is None and len(figures["best_contenders"]) == 2


def test_a_misspelt_keyword_gets_the_right_one(paper):
    with pytest.raises(railflow.InputError, match="Did you mean 'jobs'"):
        railflow.rank(paper, job=1)


def test_priced_tons_that_must_go_are_proven_at_a_loose_gap(coal):
    study = railflow.sweep(coal, "Zhuolu-Chawu", cut=["100%"], gap=0.2, jobs=1)
    assert study.table.status[0] == "feasible" and study.table.cut_off_volume[0] > 0
    assert (study.figures["first_drop"], study.figures["unsettled_sizes"]) == (100, [])
