"""Opening scenario files together with the network that they are for."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from railflow.cli.network_options import NetworkSource
from railflow.cli.one_plan import example_for

if TYPE_CHECKING:
    from railflow.events.scenario import Scenario
    from railflow.model.network import Network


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
    network = source.open(default, works_notices=notices)
    return network, [each.scenario(network, skip_unusable=skip_unusable) for each in listings]


def _find(file: Path, source: NetworkSource) -> Path:
    from railflow.reading.load import locate

    if file.exists() or source.network is None:
        return file
    folder = locate(source.network)
    names = (f"{file}{suffix}" for suffix in ("", ".toml", ".csv", ".xlsx"))
    return next((folder / name for name in names if (folder / name).is_file()), file)
