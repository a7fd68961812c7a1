"""With rotations or fair shares, each row of a study is the plan that `divert` gives for it."""

import json
import random

import numpy as np
import pytest
from small_railways import ladder, on_days

import railflow


def shared_ladder(seed):
    """Operators, and rotations that join freight of different regions."""
    network = ladder(seed)
    rng = random.Random(seed)
    shipments = range(len(network.volume))
    operators = np.array([rng.choice(["a", "b", ""]) for _ in shipments], object)
    rotations = np.array([rng.choice(["x", "y", "z", ""]) for _ in shipments], object)
    network = network.with_column("shipments.operator", operators)
    return network.with_column("shipments.rotation", rotations)


def staggered_closures(network, seed):
    rng = random.Random(seed)
    links = rng.sample(network.links["id"].tolist(), 5)
    return [
        railflow.Closure(link, name=link, **on_days(1 + 2 * number, 7 + 2 * number))
        for number, link in enumerate(links)
    ]


def unfairness(fair):
    return sum(group["lost"] ** 2 / group["traffic"] for group in fair["groups"])


@pytest.mark.parametrize("fair", [None, "operator"])
@pytest.mark.parametrize("seed", range(2))
def test_each_period_of_a_calendar_is_its_own_plan(seed, fair):
    network = shared_ladder(seed)
    works = staggered_closures(network, seed)
    study = railflow.calendar(network, works, fair=fair, jobs=1).to_dict()
    assert not study["failures"]
    for period in study["periods"]:
        closures = [railflow.Closure(works[number - 1].link) for number in period["events"]]
        plan = railflow.divert(network, closures, fair=fair).to_dict()
        assert period["status"] == plan["status"] == "optimal"
        if fair:
            assert unfairness(period["fair"]) == pytest.approx(unfairness(plan["fair"]))
        if not fair or period["fair"]["groups"] == plan["fair"]["groups"]:
            assert period["objective"] == pytest.approx(plan["objective"])


@pytest.fixture
def crowded(tmp_path):
    """Two operators with ten trains each, and a way round with room for eight."""
    (tmp_path / "links.csv").write_text(
        "id,from,to,length,capacity\nnorth,A,B,100,20\nsouth,A,B,150,8\n"
    )
    (tmp_path / "shipments.csv").write_text(
        "id,origin,destination,trains,train_load,operator\n"
        "light,A,B,10,1000,Aspen\nheavy,A,B,10,2000,Beech\n"
    )
    (tmp_path / "network.toml").write_text(
        'format_version = 3\ncapacity_unit = "trains"\nperiod = "day"\n'
    )
    return tmp_path


def losses(fair):
    return [group["lost"] for group in fair["groups"]]


def test_a_sweep_shares_the_loss_at_each_size(crowded, cli):
    command = "sweep", "--network", crowded, "--link", "north", "--cut", "8:16:4", "--jobs", 1
    command += "--lot", "train", "--fair", "operator"
    study = json.loads(cli(*command, "--json").stdout)
    assert [losses(point["fair"]) for point in study["points"]] == [[0, 0], [2, 2], [4, 4]]
    assert study["first_drop"] == 12 and study["fair"] == {"column": "operator", "proven": True}
    assert [row["cut"] for row in study["fair_shares"]] == [8, 8, 12, 12, 16, 16]
    text = cli(*command).stdout
    assert "Price of fairness" in text and "40.0%" in text


def test_a_comparison_ranks_the_fair_plans(crowded):
    cuts = [railflow.Closure("north"), railflow.Maintenance("north", cut=10)]
    study = railflow.compare(railflow.load(crowded), cuts, lot="train", fair="operator", jobs=1)
    assert study.table["cut_off_volume"].tolist() == [6 * 3000, 3000]
    assert [fair.price.unserved_volume for fair in study.fair] == [4000, 1000]


def test_a_calendar_adds_its_shares_up_and_resumes_with_them(crowded, tmp_path):
    works = [
        railflow.Closure("north", **on_days(1, 2)),
        railflow.Maintenance("north", cut=10, **on_days(3, 5)),
    ]
    options = {"lot": "train", "fair": "operator", "jobs": 1, "resume": tmp_path / "kept"}
    first, again = (railflow.calendar(railflow.load(crowded), works, **options) for _ in range(2))
    assert losses(first.figures["fair"]) == [2 * 6 + 3 * 1] * 2
    assert first.figures["fair"]["price"]["unserved_volume"] == 2 * 4000 + 3 * 1000
    assert again.fair == first.fair and "resumed" in [notice.code for notice in again.notices]
    assert (
        "Fair shares",
        "30.0% of traffic lost, by operator. No plan is fairer in any one period",
    ) in (first.headline)


def test_a_schedule_and_a_ranking_refuse_fair_shares(crowded):
    network = railflow.load(crowded)
    works = [railflow.Closure("north", days=2, earliest="2027-01-01", latest="2027-01-09")]
    for study in (
        lambda: railflow.schedule(network, works, fair="operator"),
        lambda: railflow.rank(network, fair="operator"),
    ):
        with pytest.raises(railflow.InputError, match="cannot share losses fairly"):
            study()
