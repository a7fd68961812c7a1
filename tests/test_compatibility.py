"""What worked with a release still works, and what it stored still opens. More is allowed."""

import inspect
import json
import typing

import pytest
from release import release_surface as surface
from release.releases import FIRST, HERE, HIDDEN, RELEASES

import railflow

RECORDED = {
    commit: json.loads((release.written / "surface.json").read_text())
    for commit, release in RELEASES.items()
}
every_release = pytest.mark.parametrize("commit", RELEASES)


def every(names_of):
    """Run a test for each release, and for each of the names that it has."""
    pairs = [(commit, name) for commit in RELEASES for name in names_of(commit)]
    return pytest.mark.parametrize(("commit", "name"), pairs)


def lost(then, now):
    return sorted(set(then) - set(now))


def stored_plan(name, release=FIRST):
    return json.loads((release.written / f"plans/{name}.json").read_text())


def network_of(name, release=FIRST):
    return HERE / release.located(release.plans[name]).split()[-1]


@every_release
def test_public_names_remain(commit):
    assert lost(RECORDED[commit]["names"], railflow.__all__) == []
    assert all(callable(getattr(railflow, name)) for name in RECORDED[commit]["names"])
    assert issubclass(railflow.InputError, ValueError)


@every(lambda commit: RECORDED[commit]["signatures"])
def test_calls_still_bind(commit, name):
    then, function = RECORDED[commit]["signatures"][name], getattr(railflow, name)
    signature, now = inspect.signature(function), surface.parameters(function)
    positional = [each for each, (kind, _) in then.items() if kind != "KEYWORD_ONLY"]
    bound = signature.bind(*positional, **dict.fromkeys(lost(then, positional)))
    assert [bound.arguments[each] for each in positional] == positional
    signature.bind(**{each: None for each, (_, default) in then.items() if default is None})
    for each, (_, default) in then.items():
        if default is not None and each in now:
            assert now[each][1] == default, f"the default of {each}"
    accepted = keywords(function)
    if accepted is not None:
        assert lost([*then, *HIDDEN.get(name, "").split()], accepted) == []


def keywords(function):
    """The keywords that a function declares, or None where it declares that any will do."""
    names = set()
    for each in inspect.signature(function).parameters.values():
        if each.kind is not each.VAR_KEYWORD:
            names.add(each.name)
        elif unpacked := typing.get_args(each.annotation):
            names |= unpacked[0].__required_keys__ | unpacked[0].__optional_keys__
        else:
            return None
    return names


def test_keywords_that_no_signature_showed_still_work(tmp_path):
    network = railflow.load(HERE / "inputs/yard")
    links = network.links[["id", "from", "to", "length"]]
    settings = {"name": "n", "description": "d", "currency": "EUR", "period": "year", "speed": 50}
    settings |= {"unit_cost": 0.2, "unserved_cost": 9, "columns": {}, "decimal": "."}
    assert railflow.from_frames(links, **settings).settings.speed == 50
    assert railflow.from_graph(network.graph, **settings).settings.period == "year"

    options = {"cost": "distance", "method": "milp", "scope": "network", "time_limit": 30}
    options |= {"gap": 0.01, "max_moves": 3, "move_cost": 1, "max_detour": 4}
    closure = railflow.Closure("back")
    plan = railflow.divert(network, closure, **options)
    assert {name: getattr(plan.options, name) for name in options} == options
    done = []
    options |= {"jobs": 1, "scheduler": None, "progress": lambda *counts: done.append(counts)}
    railflow.compare(network, [closure, railflow.Closure("north")], resume=tmp_path, **options)
    assert done[-1] == (2, 2)


@every_release
def test_attributes_and_columns_remain(commit):
    assert lost(RECORDED[commit]["attributes"], surface.attributes(RELEASES[commit])) == []


@every_release
def test_flags_remain(commit):
    assert lost(RECORDED[commit]["flags"], surface.flags()) == []


@every(lambda commit: RELEASES[commit].commands)
def test_json_keys_and_csv_headers_remain(commit, name):
    now = surface.outputs(RELEASES[commit].located(name))
    assert lost(RECORDED[commit]["outputs"][name], now) == []


@every(lambda commit: RELEASES[commit].networks)
def test_stored_networks_open_whole(commit, name, tmp_path):
    folder = RELEASES[commit].written / "networks" / name
    railflow.save(railflow.load(folder), tmp_path / "again")
    for now in map(surface.contents, (folder, tmp_path / "again")):
        for table, rows in RECORDED[commit]["networks"][name].items():
            pairs = zip(now[table], rows, strict=True)
            assert [{key: row.get(key, "lost") for key in old} for row, old in pairs] == rows


@every(lambda commit: RELEASES[commit].plans)
def test_stored_plans_verify(commit, name):
    release = RELEASES[commit]
    plan, folder = release.written / f"plans/{name}.json", network_of(name, release)
    result = surface.run(["verify", str(plan), "--network", str(folder)])
    assert result.exit_code == 0, result.output
    assert railflow.verify(plan, railflow.load(folder)) == []


def test_the_stored_plans_are_the_hard_ones():
    assert stored_plan("spur")["moves"], "moved under the old scope rule"
    dropped = stored_plan("firm-dropped")
    assert dropped["placed"]
    assert {each["shipment"] for each in dropped["unserved"]} > {"timber"}
    assert "nominal_cost" not in dropped


@pytest.mark.parametrize("name", ["spur", "firm-dropped", "unversioned"])
def test_a_stored_plan_that_was_edited_does_not_verify(name):
    plan = stored_plan(name)
    plan["cost_change"] += 100
    assert railflow.verify(plan, railflow.load(network_of(name)))


@pytest.mark.parametrize("saved_again", [False, True])
def test_a_users_own_columns_do_not_change_the_plan(saved_again, tmp_path):
    network = railflow.load(FIRST.written / "networks/own")
    if saved_again:
        railflow.save(network, tmp_path / "own")
        network = railflow.load(tmp_path / "own")
    now = railflow.divert(network, railflow.Maintenance("A-B", cut=40)).to_dict()
    then = stored_plan("own-columns")
    assert now["objective"] == pytest.approx(then["objective"])
    for key in ("shipment", "volume", "new_links"):
        assert [move[key] for move in now["moves"]] == [move[key] for move in then["moves"]]


def test_a_dated_scenario_keeps_its_periods():
    network = railflow.load(HERE / "inputs/yard")
    study = railflow.calendar(network, railflow.load_scenario(HERE / "inputs/dated.toml"), jobs=1)
    assert study.table["days"].tolist() == [5, 5, 5]
