"""From the tables that were read to a checked network."""

from dataclasses import replace
from typing import Any

import numpy as np

from railflow.errors import InputError
from railflow.formats.archives import on_disk
from railflow.model.network import Network
from railflow.model.routes import Routes
from railflow.model.settings import Settings
from railflow.reading import conversion, optional_columns, trains
from railflow.reading.dialects.recognition import interpret_with_conventions
from railflow.reading.draft import Draft
from railflow.reading.lengths import check_lengths, supply_lengths
from railflow.reading.links import build_links
from railflow.reading.schema import SHIPMENTS
from railflow.reading.shipments import (
    build_shipments,
    classes_of,
    match_equipment,
    require_speeds,
    warn_of_stray_classes,
)
from railflow.reading.stated_routes import stated_routes
from railflow.reading.station_directory import Directory, split_ends
from railflow.reading.stations import build_stations, stations_of_links, without_asides
from railflow.reading.tabular.sheet_to_table import interpret
from railflow.reading.tabular.table import InputTable
from railflow.reading.turns import build_turns
from railflow.reading.unused_columns import columns_read, warn_of_unused_columns


def build(draft: Draft) -> Network:
    """Check all that can be checked, and raise one error that holds every problem."""
    findings, tables = draft.findings, draft.tables
    if "links" in tables and not len(tables["links"]):
        findings.refuse(f"{tables['links'].place} has no links. Add a row for each.")
    if "links" not in tables or not len(tables["links"]):
        interpret(tables.values(), draft)
        raise findings.error()
    settings = _in_railflows_terms(draft)
    network = _checked_tables(draft, settings)
    if findings.problems:
        raise findings.error()
    return replace(
        network,
        notices=tuple(dict.fromkeys(findings.notices)),
        sources=tuple(dict.fromkeys(on_disk(path).absolute() for path in draft.paths)),
        default_unit_cost="unit_cost" not in draft.settings,
        format_version=draft.read_as,
    )


def _in_railflows_terms(draft: Draft) -> Settings:
    """Settle what each column means, and bring its figures to railflow's units."""
    findings, tables = draft.findings, draft.tables
    optional_columns.adopt_limits(draft)
    if not draft.failed:
        draft.report_unused_choices(*(table.kind for table in tables.values()), SHIPMENTS)
    interpret_with_conventions(draft)
    if "shipments" not in tables or "stations" in draft.failed:  # whose names they may use
        tables["shipments"] = InputTable(SHIPMENTS, "", np.empty(0), findings)
    settings = Settings(**draft.settings)
    settings = replace(settings, name=settings.name or draft.name)
    if "length" in tables["links"].headers:
        conversion.convert_lengths(tables["links"])
    with findings.gathering():
        conversion.convert_limits(tables)
    with findings.gathering():
        conversion.convert_rates(tables)
    with findings.gathering():
        settings = trains.with_units(draft, settings)
        conversion.convert_weights(tables["shipments"])
        settings = conversion.convert_flows(tables, settings)
        conversion.convert_prices(tables, settings, trains.complete_volumes(draft, settings))
    warn_of_unused_columns(draft)
    return settings


def _checked_tables(draft: Draft, settings: Settings) -> Network:
    links, shipments = draft.tables["links"], draft.tables["shipments"]
    about: dict[str, Any] = {
        "applied": optional_columns.applied_columns(draft),
        "unapplied": optional_columns.unapplied_columns(draft),
        "made_up_ids": draft.made_up_ids
        | {table.kind.name for table in (links, shipments) if not table.text("id").all()},
    }
    stations = draft.tables.get("stations")
    if stations is not None and len(stations):
        listed = Directory(stations.text("id").tolist(), stations.text("name").tolist(), "")
        links = split_ends(links, listed)
        stations = without_asides(stations, links)
    else:
        links = split_ends(links, None)
        stations = stations_of_links(links)
        about["applied"] -= {"stations.capacity", "stations.can_reverse"}
    station_table = build_stations(stations, links)
    directory = Directory(list(station_table["id"]), list(station_table["name"]), stations.place)

    supply_lengths(links, station_table, directory, draft)
    match_equipment(links, shipments)
    link_table = build_links(links, directory, classes_of(shipments))
    # Over faulty links, sound routes would be reported as broken.
    links_are_sound = not any(problem.table == "links" for problem in draft.findings.problems)
    shipment_table, rows = build_shipments(split_ends(shipments, directory), directory, settings)
    require_speeds(rows, links, settings)
    warn_of_stray_classes(rows, link_table["allows"])

    tables = station_table, link_table, shipment_table
    network = Network(
        settings,
        *tables,
        Routes.empty(len(rows)),
        columns_read=columns_read(draft, settings),
        **about,
    )
    if not links_are_sound:
        return network
    if not len(link_table):
        raise InputError(f"{links.place} has no link between two stations. Add one.")
    check_lengths(network, links, draft)
    network = _with_turns(draft, network, directory)
    return replace(network, routes=stated_routes(rows, network, directory))


def _with_turns(draft: Draft, network: Network, directory: Directory) -> Network:
    """Faulty turns are left out, so that the routes can still be checked."""
    problems_before = len(draft.findings.problems)
    turns = build_turns(draft, network, directory)
    if len(draft.findings.problems) > problems_before:
        return network
    return replace(network, turn_table=turns)
