"""The commands `validate`, `init` and `examples`."""

import functools
import shlex
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from railflow.cli.network_options import NetworkSource, network_options
from railflow.cli.notices import tell
from railflow.cli.terminal import example, note, print_json, print_table, say
from railflow.errors import FaultyNetwork, InputError
from railflow.model.notice import Notice
from railflow.wording import count, figure, some

if TYPE_CHECKING:
    from railflow.model.network import Network
    from railflow.routing.survey import Survey

STARTER = "paper-maintenance"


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
    """Check a network's files, and report all problems at once."""
    from railflow.routing.survey import survey

    if path and source.network:
        raise click.UsageError("Name the network once: as PATH or with --network.")
    try:
        network = replace(source, network=path or source.network).load()
    except InputError as error:
        faulty = error if isinstance(error, FaultyNetwork) else FaultyNetwork([str(error)])
        for notice in faulty.notices:
            note(notice)
        if as_json:
            print_json(_verdict(faulty.problems, faulty.notices))
        raise
    tell(network.notices)
    found = survey(network)
    if as_json:
        print_json(_verdict((), network.notices) | _summary(network, found))
    else:
        _print_summary(network, found)


def _verdict(problems: tuple[str, ...], notices: tuple[Notice, ...]) -> dict[str, Any]:
    return {
        "format_version": 1,
        "valid": not problems,
        "problems": problems,
        "warnings": [each.message for each in notices if each.warning],
        "notices": [each.message for each in notices if not each.warning],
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


def _per_period(network: "Network", amount: float, unit: str) -> str:
    period = f" per {network.settings.period}" if network.settings.period else ""
    word = "t" if unit == "tons" else "train" if amount == 1 else "trains"
    return f"{figure(amount)} {word}{period}"


def _size(network: "Network") -> str:
    settings = network.settings
    freight = _per_period(network, network.volume.sum(), settings.volume_unit)
    if (settings.volume_unit, settings.capacity_unit) == ("tons", "trains"):
        freight += f", in {figure(network.trains.sum())} trains"
    return (
        f"{count(len(network.station_table), 'station')}, {count(len(network.link_table), 'link')} "
        f"({figure(network.link_table['length'].sum())} km), "
        f"{count(len(network.volume), 'shipment')} ({freight})"
    )


def _print_columns(network: "Network") -> None:
    for table in ("links", "shipments", "stations", "turns"):
        columns = [each for each in network.columns_read if each.table == table]
        read = [
            (each.field if each.header == each.field else f"{each.header!r} as {each.field}")
            + (f" ({each.unit})" if each.unit else "")
            for each in columns
            if each.field
        ]
        if read:
            say(f"  {table}: {', '.join(read)}")
        if unused := [repr(each.header) for each in columns if not each.field]:
            say(f"    not used, and kept as they are: {', '.join(unused)}")


def _print_gaps(network: "Network") -> None:
    from railflow.reading.connectivity import connected_share, nearest_gaps

    share = connected_share(network)
    shown = f"{min(share, 0.999):.1%}" if share < 1 else "100%"
    say(f"The largest connected part holds {shown} of the length.")
    if gaps := nearest_gaps(network):
        say("The nearest gaps between parts:")
    for gap in gaps:
        position = ", ".join(f"{axis} {value}" for axis, value in gap.position.items())
        say(
            f"  {figure(round(gap.metres))} m from station {gap.station} ({position}) "
            f"to link {gap.link}; the smaller part has {figure(gap.length)} km"
        )


def _print_summary(network: "Network", found: "Survey") -> None:
    settings = network.settings
    say(f"{settings.name}: {_size(network)}")
    _print_columns(network)
    if len(found.parts) > 1:
        say(f"{len(found.parts):,} parts that no link joins. Apart from the largest:")
        for part in found.parts[1:6]:
            say(f"  {count(len(part), 'station')}: {some(part)}")
        if len(found.parts) > 6:
            say(f"  ... and {len(found.parts) - 6:,} more")
    if len(found.parts) > 1 or "geometry" in network.link_table:
        _print_gaps(network)
    if len(found.unplaced):
        say(
            f"{count(len(found.unplaced), 'shipment')} without a stated route, placed when planning"
        )
    if len(found.stranded):
        freight = _per_period(network, found.stranded["volume"].sum(), settings.volume_unit)
        say(f"{count(len(found.stranded), 'shipment')} ({freight}) with no route at all:")
        print_table(found.stranded, most=10, more="--json lists all")
    unit = " per ".join(filter(None, [settings.capacity_unit, settings.period]))
    for noun, table in (("link", found.overloaded), ("station", found.overloaded_yards)):
        if len(table):
            say(f"{count(len(table), noun)} overloaded by the stated routes ({unit}):")
            print_table(table, most=10, more="--json lists all")
    doubts = sum(each.warning for each in network.notices) + (len(found.parts) > 1)
    doubts += sum(
        len(each) > 0 for each in (found.stranded, found.overloaded, found.overloaded_yards)
    )
    say(f"Valid, with {count(doubts, 'warning')}." if doubts else "Valid.")


@click.command(
    epilog=example(
        "railflow init my-network",
        "railflow init my-network --from export.xlsx --column length=KM_TARIF",
        "railflow init my-network --from rhine-valley --turns angles",
    )
)
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@functools.partial(network_options, flags=("--from", "--network"))
@click.option("--force", is_flag=True, help="Replace a network or scenarios that DIR holds.")
def init(folder: Path, source: NetworkSource, force: bool) -> None:
    """Write a clean network folder to edit, from an example or from your own files."""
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
    check_save(network, folder, overwrite=force)
    scenarios = {path.name: read_bytes(path) for path in scenario_files(origin)}
    for name, content in scenarios.items():
        if not force and (folder / name).exists() and read_bytes(folder / name) != content:
            raise InputError(f"{folder / name} exists. Name another folder, or use --force.")
    files = network_files(network, folder) | scenarios
    write_folder(folder, files)
    say(f"Wrote {network.settings.name} to {folder}: {_size(network)}")
    say(f"  {', '.join(files)}")
    say(f"Edit the files, then check them with: railflow validate {shlex.quote(str(folder))}")


@click.command(epilog=example("railflow examples", "railflow init my-network --from paper-hsr"))
def examples() -> None:
    """List the bundled networks and their scenarios."""
    from railflow.reading import load
    from railflow.reading.finding_tables import scenario_files

    for name, folder in load.examples().items():
        network = load.load(folder)
        say(f"{name}: {_size(network)}")
        if network.settings.description:
            say(f"  {network.settings.description}")
        if scenarios := scenario_files(folder):
            say(f"  Scenarios: {', '.join(path.name for path in scenarios)}")
        say()
    say("Use one with --network NAME, or copy it to edit with: railflow init DIR --from NAME")
