"""Opening scenario files together with the network that they are for."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from railflow.cli.network_options import NetworkSource
from railflow.cli.one_plan import example_for
from railflow.errors import InputError

if TYPE_CHECKING:
    from railflow.events.kinds import Event
    from railflow.events.scenario import Scenario
    from railflow.model.network import Network
    from railflow.reading.works.listing import Listing


def open_scenarios(
    files: Sequence[Path], source: NetworkSource, skip_unusable: bool = False
) -> tuple["Network", list["Scenario"]]:
    """Read the files and the network, between which the --column entries are shared."""
    from railflow.reading.works.scenario_files import read_listing
    from railflow.reading.works.works_schema import WORKS

    source, options = source.apart(WORKS)
    listings = [read_listing(_find(file, source), **options) for file in files]
    source = source.besides(listings)
    default = None
    if source.network is None:
        unplaced = (each.scenario(skip_unusable=skip_unusable) for each in listings)
        default = example_for(event for each in unplaced for event in each.events)
    notices = [notice for each in listings for notice in each.findings.notices]
    network = source.open(default, events=_new_lines(listings), works_notices=notices)
    return network, [each.scenario(network, skip_unusable=skip_unusable) for each in listings]


def _new_lines(listings: Sequence["Listing"]) -> list["Event"]:
    """The lines that the files build. One that is faulty is reported later, with its row."""
    from railflow.events.kinds import NewLine, event_from_dict

    events = []
    for entry in (entry for listing in listings for entry in listing.entries):
        with suppress(InputError):
            events.append(event_from_dict(entry.keys))
    return [event for event in events if isinstance(event, NewLine)]


def _find(file: Path, source: NetworkSource) -> Path:
    from railflow.reading.load import locate

    if file.exists() or source.network is None:
        return file
    folder = locate(source.network)
    names = (f"{file}{suffix}" for suffix in ("", ".toml", ".csv", ".xlsx"))
    return next((folder / name for name in names if (folder / name).is_file()), file)
