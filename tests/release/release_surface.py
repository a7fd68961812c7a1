"""List what programs can rely on in the installed railflow. As a script, record it."""

import inspect
import json
import shutil
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import pandas as pd
from click.testing import CliRunner
from release.releases import HERE, RELEASES, RESULTS

import railflow
from railflow.cli.main import main


def run(command):
    with chdir(HERE):
        return CliRunner().invoke(main, command, catch_exceptions=False)


def parameters(function):
    """Each named parameter's kind, and its default as text where it has one."""
    return {
        each.name: [each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
        if each.kind is not each.VAR_KEYWORD
    }


def flags(command=main, words="railflow"):
    found = {words}
    for parameter in command.params:
        if parameter.param_type_name == "option":
            takes = "" if parameter.is_flag else " VALUE"
            for name in parameter.opts:
                found.add(f"{words} {name}{takes}")
                found |= {f"{words} {name} (repeats)"} if parameter.multiple else set()
                choices = getattr(parameter.type, "choices", ())
                found |= {f"{words} {name} {choice}" for choice in choices}
    for name in command.list_commands(None) if hasattr(command, "list_commands") else ():
        found |= flags(command.get_command(None, name), f"{words} {name}")
    return found


def keys(value, path=""):
    """The path to every key and column in a value, such as `.moves[].shipment`."""
    if isinstance(value, pd.DataFrame):
        return {f"{path}[].{column}" for column in value.columns}
    if isinstance(value, list):
        return {key for each in value for key in keys(each, f"{path}[]")}
    if isinstance(value, dict):
        inner = {key for name, each in value.items() for key in keys(each, f"{path}.{name}")}
        return inner | {f"{path}.{name}" for name in value}
    return set()


def outputs(command):
    """A command's exit status, its JSON keys, and the files and headers of its --out."""
    with tempfile.TemporaryDirectory() as out:
        writes = command.split()[0] not in ("paths", "validate", "reproduce")
        result = run([*command.split(), "--json", *["--out", out] * writes])
        found = {f"exit {result.exit_code}"} | keys(json.loads(result.stdout or "{}"))
        for file in Path(out).iterdir():
            found.add(file.name)
            if file.suffix == ".csv":
                found |= keys(pd.read_csv(file), file.name)
    return found


def attributes(release):
    """The documented attributes of each kind of result, with the keys and columns in them."""
    network = railflow.load(HERE / "inputs/yard")
    mixed, dated = (railflow.load_scenario(HERE / f"inputs/{n}.toml") for n in ("mixed", "dated"))
    reports = []
    plan = railflow.divert(network, railflow.Closure("main"), progress=reports.append)
    results = {
        "network": plan.network,
        "settings": network.settings,
        "plan": plan,
        "options": plan.options,
        "progress": reports[-1],
        "scenario": mixed,
        "explanation": railflow.explain(plan, "coal"),
        "packing": railflow.knapsack([3, 4], [2, 3], 4),
        "rank": railflow.rank(network, jobs=1),
        "sweep": railflow.sweep(network, "main", cut=[0, 300], jobs=1),
        "compare": railflow.compare(network, [mixed, plan.events], jobs=1),
        "calendar": railflow.calendar(network, dated, jobs=1),
    }
    values = {
        kind: {name: getattr(result, name) for name in release.attributes[kind].split()}
        for kind, result in results.items()
    }
    values["paths"] = railflow.paths(network, "A", "B")
    values["edge"] = plan.network.graph["A"]["C"]["north"].copy()
    values["node"] = plan.network.graph.nodes["A"].copy()
    return keys(values)


def contents(folder):
    """All that a stored network holds, as plain values."""
    network = railflow.load(folder)
    tables = {name: getattr(network, name) for name in ("stations", "links", "shipments", "loads")}
    return {name: json.loads(table.to_json(orient="records")) for name, table in tables.items()}


def record(release):
    written = release.written
    shutil.rmtree(written, ignore_errors=True)
    (written / "plans").mkdir(parents=True)
    for name, command in release.networks.items():
        result = run(release.located(command.format(f"WRITTEN/networks/{name}")))
        assert result.exit_code == 0, result.output
    for name, command in release.plans.items():
        result = run(release.located(f"{command} --json"))
        assert result.exit_code == 0, result.output
        (written / f"plans/{name}.json").write_text(result.stdout)
    called = [name for name in railflow.__all__ if name not in RESULTS]
    surface = {
        "names": railflow.__all__,
        "signatures": {name: parameters(getattr(railflow, name)) for name in called},
        "flags": sorted(flags()),
        "attributes": sorted(attributes(release)),
        "outputs": {each: sorted(outputs(release.located(each))) for each in release.commands},
        "networks": {name: contents(written / "networks" / name) for name in release.networks},
    }
    (written / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")


if __name__ == "__main__":
    record(RELEASES[sys.argv[1]])
