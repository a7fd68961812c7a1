"""The questions about events: what each one is and where, and those of a file."""

from typing import Any

import railflow
from railflow.description.event_words import event_text
from railflow.description.names import Names
from railflow.errors import InputError
from railflow.events.apply import apply_events
from railflow.events.kinds import Event, LinkEvent, NewLine
from railflow.events.places import Places
from railflow.events.scenario import Scenario
from railflow.formats.archives import confined_to
from railflow.server.worker.call import Call, keywords
from railflow.server.worker.event_tables import event_from, event_tables
from railflow.server.worker.terms import notice_data
from railflow.server.worker.workspace import Workspace
from railflow.wording import capitalised, inert

WORKS_OPTIONS = ("skip_unusable", "columns", "decimal", "encoding", "sheets", "where")


def describe_events(workspace: Workspace, call: Call) -> dict[str, Any]:
    """Each event in words, with the links and stations that it names, or else with its fault."""
    names = Names(workspace.network(call))
    described = []
    for table in call.get("events", list):
        try:
            event = event_from(table)
            if isinstance(event, NewLine):  # later events may name it
                names = Names(apply_events(names.network, Scenario("", (event,))).network)
            described.append(_described(event, names))
        except InputError as error:
            described.append({"fault": inert(capitalised(str(error)))})
    return {"events": described}


def _described(event: Event, names: Names) -> dict[str, Any]:
    network = names.network
    track = network.track
    places = Places.of(network)
    if isinstance(event, LinkEvent):
        rows = places.find(event)[0].tolist()
        links = [*dict.fromkeys(row // 2 for row in rows if row < track.first_yard)]
        stations = [places.station(station) for station in event.station]
    else:
        links = [len(track.links) - 1]
        stations = []
    return {
        "text": inert(capitalised(event_text(names, event))),
        "links": track.links[links].tolist(),
        "stations": stations,
        "km": float(network.link_table["length"].iloc[links].sum()),
        "directed": bool((network.link_table["direction"].iloc[links] == "separate").all()),
    }


def read_scenario(workspace: Workspace, call: Call) -> dict[str, Any]:
    """The events of a scenario file or a works table: the `file` of that name in a `place`."""
    place = workspace.shelf.place(call.get("place", str))
    path = place.file(call.get("file", str))
    network = workspace.network(call)
    options = keywords(call.get("reading", dict), WORKS_OPTIONS)
    with confined_to(place.batch):
        scenario = railflow.load_scenario(path, network=network, **options)
    return {
        "name": scenario.name,
        "events": event_tables(scenario),
        "notices": [notice_data(notice) for notice in scenario.notices],
    }
