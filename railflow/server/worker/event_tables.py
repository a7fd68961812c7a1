"""Events between the page, which holds them as the tables of a scenario file, and the library."""

import re
from collections.abc import Iterable
from itertools import zip_longest
from typing import Any

from railflow.errors import InputError
from railflow.events.kinds import Event, event_from_dict
from railflow.events.scenario import Scenario
from railflow.server.worker.call import part

OWN = "own_cells"  # an event's cells in the user's own columns of a works table


def scenario_from(given: Any) -> Scenario:
    """From the page's `name` and `events`."""
    if not isinstance(given, dict):
        raise InputError("a scenario is not a JSON object.", code="bad-request")
    tables = part(given, "events", list)
    events = tuple(map(event_from, tables))
    own_cells = tuple(part(table, OWN, dict) for table in tables)
    return Scenario(part(given, "name", str), events, own_cells=own_cells)


def event_tables(scenario: Scenario) -> list[dict[str, Any]]:
    """The events as the page holds them."""
    pairs = zip_longest(scenario.events, scenario.own_cells)
    return [event.to_dict() | ({OWN: dict(own)} if own else {}) for event, own in pairs]


def event_from(table: Any) -> Event:
    if not isinstance(table, dict):
        raise InputError("an event is not a JSON object.", code="bad-request")
    return event_from_dict({key: value for key, value in table.items() if key != OWN})


def file_names(scenarios: Iterable[Scenario]) -> dict[str, Scenario]:
    """A file name for each scenario that is safe in any shell, and differs from the others."""
    files: dict[str, Scenario] = {}
    for number, scenario in enumerate(scenarios, 1):
        stem = "-".join(re.findall(r"\w+", scenario.name.lower()))[:60] or "scenario"
        while f"{stem}.toml" in files or stem == "network":
            stem += f"-{number}"
        files[f"{stem}.toml"] = scenario
    return files
