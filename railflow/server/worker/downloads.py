"""The files that a planner takes away."""

import json
import re
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import railflow
from railflow.errors import InputError
from railflow.events.scenario import Scenario
from railflow.reading.works.works_schema import works_frame
from railflow.reports.write import FORMATS
from railflow.server.worker.call import Call
from railflow.server.worker.workspace import Workspace
from railflow.studies.study import Study
from railflow.writing.files import encoded


def report(workspace: Workspace, call: Call) -> bytes:
    """The report with this `extension`, with sums `by` some columns."""
    shown = workspace.results.get(call.get("result", str))
    extension = call.get("extension", str)
    if extension not in FORMATS:
        raise InputError(f"{extension!r} is no report format.", code="bad-request")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"report{extension}")
        try:
            railflow.write_report(shown.result, path, by=[*map(str, call.get("by", list))])
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{path}: ")) from None
        return path.read_bytes()


def scenario_file(workspace: Workspace, call: Call) -> bytes:
    """The file of this `name` that a result's command reads."""
    files = workspace.results.get(call.get("result", str)).scenario_files
    name = call.get("name", str)
    if name not in files:
        raise InputError(f"this result has no scenario {name!r}.", code="bad-request")
    return scenario_toml(files[name]).encode()


def works_file(workspace: Workspace, call: Call) -> bytes:
    """A calendar's works with their dates, as a table that reads back."""
    study = workspace.results.get(call.get("result", str)).result
    if not (isinstance(study, Study) and study.kind in ("calendar", "schedule")):
        raise InputError("this result has no works.", code="bad-request")
    unit = study.network.settings.capacity_unit
    return encoded(works_frame(study.figures["events"], unit, study.scenarios[0].own_cells))


def scenario_toml(scenario: Scenario) -> str:
    lines = [f"name = {_toml(scenario.name)}"]
    for event in scenario.events:
        lines += ["", "[[event]]"]
        lines += [f"{_key(key)} = {_toml(value)}" for key, value in event.to_dict().items()]
    return "\n".join(lines) + "\n"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[a-z_]+", key) else _toml(key)


def _toml(value: Any) -> str:
    """JSON writes texts, numbers and lists as TOML does, but for one control character."""
    if isinstance(value, Mapping):
        pairs = ", ".join(f"{_key(key)} = {_toml(each)}" for key, each in value.items())
        return f"{{ {pairs} }}"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
