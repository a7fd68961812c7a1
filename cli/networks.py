"""The commands `validate`, `init` and `examples`."""

import functools
import shlex
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.notices import tell
from railflow.cli.terminal import example, note, print_json, say
from railflow.errors import FaultyNetwork, InputError
from railflow.model.notice import Notice
from railflow.wording import count

if TYPE_CHECKING:
    from railflow.model.network import Network
    from railflow.routing.survey import Survey

STARTER = "paper-maintenance"
_MOST_COLUMNS = 100


@click.command(
    epilog=example(
        "railflow validate --network my-folder",
        "railflow validate lines.xlsx --shipments flows.csv --column length=KM_TARIF",
    )
)
@click.argument("path", required=False)
@network_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def validate(path: str | None, source: NetworkSource, as_json: bool) -> None:
    """Check a network's files, and show how each column was read.

    All problems are reported at once. Other commands say in one line how the input was read, and
    this one has the rest.
    """
    from railflow.routing.stuck_freight import stuck_freight
    from railflow.routing.survey import survey

    if path and source.network:
        raise click.UsageError("Name the network once: as PATH or with --network.")
    try:
        network = replace(source, network=path or source.network).load()
    except InputError as error:
        faulty = error if isinstance(error, FaultyNetwork) else FaultyNetwork(error.faults)
        for notice in faulty.notices:
            note(notice)
        if as_json:
            print_json(_verdict(faulty.faults, faulty.notices))
        raise
    notices = (*stuck_freight(network), *network.notices)
    tell(notices)
    found = survey(network)
    if as_json:
        print_json(_verdict((), notices) | _summary(network, found))
    else:
        _print_validation(network, found)


def _verdict(problems: tuple[Notice, ...], notices: tuple[Notice, ...]) -> dict[str, Any]:
    return {
        "format_version": 1,
        "valid": not problems,
        "problems": [each.message for each in problems],
        "warnings": [each.message for each in notices if each.warning],
        "notices": [each.message for each in notices if not each.warning],
        "findings": [
            *(_as_json(each, "problem") for each in problems),
            *(_as_json(each, "warning" if each.warning else "notice") for each in notices),
        ],
    }


def _as_json(notice: Notice, level: str) -> dict[str, Any]:
    return {
        "level": level,
        "code": notice.code,
        "table": notice.table,
        "row": notice.row,
        "column": notice.column,
        "text": notice.text,
        "remedy": str(notice.remedy or ""),
    }


def _summary(network: "Network", found: "Survey") -> dict[str, Any]:
    from railflow.reading.connectivity import connected_share, nearest_gaps

    return {
        "name": network.settings.name,
        "stations": len(network.station_table),
        "links": len(network.link_table),
        "length": float(network.link_table["length"].sum()),
        "shipments": len(network.shipment_table),
        "volume": float(network.volume.sum()),
        "period": network.settings.period,
        "capacity_unit": network.settings.capacity_unit,
        "volume_unit": network.settings.volume_unit,
        "columns": [asdict(each) for each in network.columns_read],
        "parts": [len(part) for part in found.parts],
        "connected_share": connected_share(network),
        "gaps": [asdict(gap) for gap in nearest_gaps(network)],
        "without_stated_route": len(found.unplaced),
        "no_route": found.stranded.to_dict("records"),
        "overloaded": found.overloaded.to_dict("records"),
        "overloaded_stations": found.overloaded_yards.to_dict("records"),
    }


def _print_validation(network: "Network", found: "Survey") -> None:
    from railflow.cli.description_text import print_description
    from railflow.description.of_input import count_doubts, describe_input

    print_description(describe_input(network, found), most=_MOST_COLUMNS)
    doubts = count_doubts(network, found)
    say(f"Valid, with {count(doubts, 'warning')}." if doubts else "Valid.")


@click.command(
    epilog=example(
        "railflow init my-network",
        "railflow init my-network.xlsx",
        "railflow init my-network --from export.xlsx --column length=KM_TARIF",
        "railflow init my-network --from rhine-valley --turns angles",
    )
)
@click.argument("folder", metavar="DIR|NAME.xlsx", type=click.Path(path_type=Path))
@functools.partial(network_options, flags=("--from", "--network"))
@click.option("--force", is_flag=True, help="Replace a network or scenarios that DIR holds.")
def init(folder: Path, source: NetworkSource, force: bool) -> None:
    """Write a network to edit, from an example or from your own files.

    It is a folder of tables or, for a name that ends in .xlsx, one workbook with its settings and
    a guide to the columns.
    """
    from railflow.description.of_input import size_of
    from railflow.formats.archives import read_bytes
    from railflow.reading.finding_tables import scenario_files
    from railflow.reading.load import examples, locate
    from railflow.writing.files import write_folder
    from railflow.writing.save import check_save, network_files

    origin = examples()[STARTER] if source.network is None else locate(source.network)
    network = replace(source, network=str(origin)).open()
    if (source.turns or "").lower() == "angles":  # from here on the table alone decides
        settings = replace(network.settings, turns="")
        network = replace(network, turn_table=network.turns, settings=settings)
    if folder.suffix.lower() == ".xlsx":
        _write_workbook(network, folder, force)
        return
    check_save(network, folder, overwrite=force)
    scenarios = {path.name: read_bytes(path) for path in scenario_files(origin)}
    for name, content in scenarios.items():
        if not force and (folder / name).exists() and read_bytes(folder / name) != content:
            raise InputError(f"{folder / name} exists. Name another folder, or use --force.")
    files = network_files(network, folder) | scenarios
    write_folder(folder, files)
    say(f"Wrote {network.settings.name} to {folder}: {size_of(network)}")
    say(f"  {', '.join(files)}")
    say(f"Edit the files, then check them with: railflow validate {shlex.quote(str(folder))}")


def _write_workbook(network: "Network", path: Path, force: bool) -> None:
    from railflow.description.of_input import size_of
    from railflow.writing.files import check_file, write_file
    from railflow.writing.workbook import network_workbook

    if path.exists() and not force:
        raise InputError(f"{path} exists. Name another file, or replace it with --force.")
    check_file(path)
    write_file(path, network_workbook(network))
    say(f"Wrote {network.settings.name} to {path}: {size_of(network)}")
    say("  Its sheet Guide explains the columns.")
    say(f"Edit it, then check it with: railflow validate {shlex.quote(str(path))}")


@click.command(epilog=example("railflow examples", "railflow init my-network --from paper-hsr"))
def examples() -> None:
    """List the bundled networks and their scenarios."""
    from railflow.description.of_input import size_of
    from railflow.reading import load
    from railflow.reading.finding_tables import scenario_files

    for name, folder in load.examples().items():
        network = load.load(folder)
        say(f"{name}: {size_of(network)}")
        if network.settings.description:
            say(f"  {network.settings.description}")
        if scenarios := scenario_files(folder):
            say(f"  Scenarios: {', '.join(path.name for path in scenarios)}")
        say()
    say("Use one with --network NAME, or copy it to edit with: railflow init DIR --from NAME")
