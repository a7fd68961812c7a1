"""A network as it was read: each column, its parts, and what cannot run on it."""

import pandas as pd

from railflow.description.description import Description
from railflow.description.elements import Column, Depth, Fact, Table
from railflow.events.amounts import amount_text
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.reading.connectivity import Gap, connected_share, nearest_gaps
from railflow.routing.stuck_freight import stuck_freight
from railflow.routing.survey import Survey, survey
from railflow.wording import count, figure, shortened, some

_MOST_VALUES = 3
_VALUE_WIDTH = 24  # letters


def describe_input(network: Network, found: Survey | None = None) -> Description:
    """What `validate` shows. Its assumptions are the notices, each with its remedy."""
    found = found or survey(network)
    facts = [*map(stuck_fact, stuck_freight(network)), Fact("Size", size_of(network))]
    if len(found.parts) > 1 or "geometry" in network.link_table:
        share = connected_share(network)
        shown = f"{min(share, 0.999):.1%}" if share < 1 else "100%"
        rest = f". The largest connected part holds {shown} of the length"
        facts.append(Fact("Parts", f"{len(found.parts):,}", rest, alarm=len(found.parts) > 1))
    if len(found.unplaced):
        waiting = count(len(found.unplaced), "shipment")
        facts.append(Fact("Routes", waiting, " without a stated route, placed when planning"))
    tables = [
        *(_columns(network, name) for name in ("links", "shipments", "stations", "turns")),
        _parts(found),
        _gaps(network),
        _stranded(network, found.stranded),
        _overloaded(network, "link", found.overloaded),
        _overloaded(network, "station", found.overloaded_yards),
    ]
    notices = sorted(network.notices, key=lambda notice: not notice.warning)
    return Description(
        "How it was read", network.settings.name, facts, tables, [*map(_fact, notices)]
    )


def count_doubts(network: Network, found: Survey) -> int:
    """The warnings, and the kinds of finding that deserve a look."""
    listed = (found.parts[1:], found.stranded, found.overloaded, found.overloaded_yards)
    warnings = [each for each in (*stuck_freight(network), *network.notices) if each.warning]
    return len(warnings) + sum(len(each) > 0 for each in listed)


def size_of(network: Network) -> str:
    """Its stations, links and freight, to the last digit, so that they can be checked."""
    settings = network.settings
    freight = _freight(network, network.volume.sum())
    if (settings.volume_unit, settings.capacity_unit) == ("tons", "trains"):
        freight += f", in {figure(network.trains.sum())} trains"
    return (
        f"{count(len(network.station_table), 'station')}, {count(len(network.link_table), 'link')} "
        f"({figure(network.link_table['length'].sum())} km), "
        f"{count(len(network.volume), 'shipment')} ({freight})"
    )


def stuck_fact(notice: Notice) -> Fact:
    """The headline for the warning that much freight cannot run before any event."""
    return Fact("Check the input", notice.text, alarm=True, remedy=notice.remedy)


def _fact(notice: Notice) -> Fact:
    label = "Warning" if notice.warning else "Notice"
    return Fact(label, notice.text, alarm=notice.warning, depth=Depth.PAGE, remedy=notice.remedy)


def _freight(network: Network, volume: float) -> str:
    period = f" per {network.settings.period}" if network.settings.period else ""
    return amount_text(volume, network.settings.volume_unit) + period


def _columns(network: Network, name: str) -> Table:
    """Each column of one table: its header, what it was read as, its unit and a few values."""
    uses = [use for use in network.columns_read if use.table == name]
    read = next((each for each in network.tables_read if each.table == name), None)
    values = read.values if read else {}
    shown = [values.get(use.header, ())[:_MOST_VALUES] for use in uses]
    columns = [
        Column("Column", [use.header for use in uses]),
        Column("Read as", [use.field or "not used" for use in uses]),
        Column("Unit", [use.unit for use in uses]),
        Column("Values", [", ".join(shortened(t, _VALUE_WIDTH) for t in each) for each in shown]),
    ]
    title = name.capitalize()
    if read and read.file:
        title += f", from {read.file.name}" + (f", sheet {read.sheet!r}" if read.sheet else "")
    return Table(f"Columns of {name}", title, columns, main=True)


def _parts(found: Survey) -> Table:
    others = found.parts[1:]
    columns = [
        Column("Stations", [len(part) for part in others], form="number"),
        Column("Which", [some(part) for part in others]),
    ]
    title = f"{len(found.parts):,} parts that no link joins. Apart from the largest"
    return Table("Parts", title, columns)


def _gaps(network: Network) -> Table:
    gaps = nearest_gaps(network)
    columns = [
        Column("Gap", [_gap_in_words(gap) for gap in gaps]),
        Column("Smaller part", [gap.length for gap in gaps], "km", "number"),
    ]
    return Table("Gaps", "The nearest gaps between parts", columns)


def _gap_in_words(gap: Gap) -> str:
    position = ", ".join(f"{axis} {value}" for axis, value in gap.position.items())
    metres = figure(round(gap.metres))
    return f"{metres} m from station {gap.station} ({position}) to link {gap.link}"


def _stranded(network: Network, shipments: pd.DataFrame) -> Table:
    unit = "trains" if network.settings.volume_unit == "trains" else "t"
    columns = [
        Column("Shipment", shipments["id"]),
        Column("From", shipments["origin"]),
        Column("To", shipments["destination"]),
        Column("Freight", shipments["volume"], unit, "number"),
    ]
    if (shipments["class"] != "").any():
        columns.append(Column("Class", shipments["class"]))
    freight = _freight(network, shipments["volume"].sum())
    title = f"{count(len(shipments), 'shipment')} ({freight}) with no route at all"
    return Table("No route", title, columns, urgent=True)


def _overloaded(network: Network, noun: str, loads: pd.DataFrame) -> Table:
    unit = " per ".join(filter(None, [network.settings.capacity_unit, network.settings.period]))
    columns = [Column(noun.capitalize(), loads["id"])]
    if "from" in loads:
        columns += [Column("From", loads["from"]), Column("To", loads["to"])]
    columns += [
        Column("Capacity", loads["capacity"], unit, "number"),
        Column("Load", loads["load"], unit, "number"),
    ]
    title = f"{count(len(loads), noun)} overloaded by the stated routes"
    return Table(f"Overloaded {noun}s", title, columns, urgent=True)
