"""Events in words, with their places by name."""

from collections.abc import Sequence

from railflow.description.names import Names
from railflow.errors import InputError
from railflow.events.amounts import unit_and_period
from railflow.events.kinds import Event, LinkEvent
from railflow.events.places import Places
from railflow.model.area import Area
from railflow.wording import capitalised, count, listed, some


def plan_heading(names: Names, name: str, events: Sequence[Event]) -> tuple[str, list[str]]:
    """A title, and a line for each event unless the title tells them all."""
    lines = [capitalised(event_text(names, event)) for event in events]
    if name:
        return name, lines
    if len(lines) > 1:
        return f"{lines[0]}, and {count(len(lines) - 1, 'more event')}", lines
    return (lines[0] if lines else "No event"), []


def event_text(names: Names, event: Event) -> str:
    """As `Event.describe`. A path gets its ends and length, and a link or station its name."""
    text = event.describe(unit_and_period(names.network.settings))
    if not isinstance(event, LinkEvent):
        return text
    try:
        place = _place(names, event)
    except InputError:  # it names a line that another event of the study builds
        return text
    before, _, after = text.rpartition(event.place)
    return before + place + after


def _place(names: Names, event: LinkEvent) -> str:
    places = Places.of(names.network)
    parts = []
    if event.link:
        links = [_link(names, typed) for typed in event.link]
        parts.append(f"{'links' if len(links) > 1 else 'link'} {some(links)}")
    if event.path:
        parts.append(_path(names, event))
    if parts and event.one_way:
        parts[-1] += ", one way"
    if event.station:
        stations = [names.places.stations[places.station(typed)] for typed in event.station]
        parts.append(f"station {some(stations)}")
    if isinstance(event.area, Area):
        rows, _ = places.find(LinkEvent(area=event.area))
        links_met = len(set((rows // 2).tolist()))
        parts.append(f"{count(links_met, 'link')} in {event.area.name}")
    return " and ".join(parts)


def _link(names: Names, typed: str) -> str:
    """What was typed may be an id that says nothing of the link's stations."""
    track = names.network.track
    if typed not in track.links:
        return typed
    link = track.links.get_loc(typed)
    start = names.places.stations[track.tail[2 * link]]
    end = names.places.stations[track.head[2 * link]]
    if names.own_name(typed):
        return f"{typed} ({start} to {end})"
    return names.places.place([2 * link])


def _path(names: Names, event: LinkEvent) -> str:
    """Such as "the line from Olten to Aarau (13 km)"."""
    places = Places.of(names.network)
    start, *passed, end = (names.places.stations[places.station(each)] for each in event.path)
    rows, _ = places.find(LinkEvent(path=event.path, one_way=event.one_way))
    length = names.network.track.length
    km = sum(length[2 * link] for link in set((rows // 2).tolist()))
    via = f" via {listed(passed) if len(passed) <= 3 else some(passed, 3)}" if passed else ""
    return f"the line from {start} to {end}{via} ({round(km, 1):,.9g} km)"
