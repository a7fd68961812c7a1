"""From the tables that were read to a checked network. `_pass_steps` lists the steps."""

from dataclasses import replace

import numpy as np

from railflow.errors import FaultyNetwork
from railflow.formats.archives import on_disk
from railflow.model.network import Network
from railflow.model.routes import Routes
from railflow.model.settings import Settings
from railflow.reading import conversion, flows, limits, optional_columns, trains
from railflow.reading.checks import near_words, stated_lengths, totals, unread_columns
from railflow.reading.dialects import gis_layers, recognition
from railflow.reading.draft import Draft
from railflow.reading.lengths import supply_lengths
from railflow.reading.links import build_links
from railflow.reading.planner_columns import adopt_planner_columns
from railflow.reading.schema import SHIPMENTS
from railflow.reading.shipments import build_shipments, require_speeds, spell_words_alike
from railflow.reading.stated_routes import stated_routes
from railflow.reading.station_directory import Directory
from railflow.reading.stations import build_stations
from railflow.reading.tabular.measured import warn_of_mileage
from railflow.reading.tabular.sheet_to_table import interpret
from railflow.reading.tabular.table import InputTable
from railflow.reading.turns import build_turns
from railflow.reading.unused_columns import columns_read, warn_of_unused_columns


def build(draft: Draft) -> Network:
    """Check all that can be checked, and raise one error that holds every problem."""
    try:
        network = _pass_steps(draft)
        if draft.findings.problems:
            raise draft.findings.error()
    except FaultyNetwork as error:
        error.tables_read = draft.tables_read(draft.tables)
        raise
    return replace(
        network,
        notices=tuple(dict.fromkeys(draft.findings.notices)),
        sources=tuple(dict.fromkeys(on_disk(path).absolute() for path in draft.paths)),
        tables_read=draft.tables_read(draft.tables),
    )


def _pass_steps(draft: Draft) -> Network:
    """Every step that the tables pass, in their order, once `read_cells` has read each alone.

    A step changes the draft's tables in place. It reports what is wrong to the findings, and the
    next step runs all the same, so that one run finds all problems.
    """
    findings = draft.findings
    tables = draft.tables
    _require_links(draft)

    # 1. Columns whose meaning depends on other columns. The cells are still text.
    limits.settle_capacity_or_limit(draft)
    limits.adopt_limits(draft)
    adopt_planner_columns(draft)
    if not draft.failed:
        draft.report_unused_choices(*(table.kind for table in tables.values()), SHIPMENTS)
    recognition.prepare_dialects(draft)
    for name in ("links", "shipments"):
        if name in tables:  # before lines are cut into links, so that rows are the file's
            unread_columns.warn_of_rows_of_another_kind(tables[name], draft.rows)

    # 2. Cells to figures, and what a format's own conventions make of them.
    interpret(tables.values(), draft)
    gis_layers.complete(draft)
    recognition.apply_conventions(draft)
    if "shipments" not in tables or "stations" in draft.failed:  # whose names they may use
        tables["shipments"] = InputTable(SHIPMENTS, "", np.empty(0), findings)
    totals.drop_total_shipments(draft)

    # 3. Figures to railflow's units. The first four stand alone; each later one needs the last.
    settings = Settings(**draft.settings)
    settings = replace(settings, name=settings.name or draft.name)
    with findings.gathering():
        conversion.convert_lengths(tables)
    with findings.gathering():
        conversion.convert_limits(tables)
    with findings.gathering():
        conversion.convert_rates(tables)
    with findings.gathering():
        conversion.check_plain_numbers(tables)
    with findings.gathering():
        flows.share_units_among_capacities(tables, settings)
        flows.refuse_unknown_units(tables)
        settings = trains.with_units(draft, settings)
        conversion.convert_weights(tables)
        settings = flows.convert_flows(tables, settings)
        train_loads = trains.complete_volumes(draft, settings)
        conversion.convert_prices(tables, settings, train_loads)

    # 4. Columns that stay unread, and may matter.
    warn_of_unused_columns(draft)
    unread_columns.warn_of_unread_traction(draft)
    unread_columns.warn_of_numbers_read_as_tons(tables["shipments"])
    warn_of_mileage(tables["links"], "length")

    # 5. Rows to the model's stations, links and shipments.
    network, directory = _assemble(draft, settings)
    if any(problem.table == "links" for problem in findings.problems):
        return network  # over faulty links, sound routes would be reported as broken
    if not len(network.link_table):
        raise tables["links"].error("empty-table", "no link joins two stations. Add one.")

    # 6. What needs the whole network.
    stated_lengths.check_lengths(network, tables["links"], draft.version)
    network = _with_turns(draft, network, directory)
    return replace(network, routes=stated_routes(tables["shipments"], network, directory))


def _require_links(draft: Draft) -> None:
    """Without links, only the cells of the other tables can still be checked."""
    links = draft.tables.get("links")
    if links is not None and len(links):
        return
    if links is not None:
        text = f"{links.place} has no links. Add a row for each."
        draft.findings.refuse(text, code="empty-table", table="links")
    interpret(draft.tables.values(), draft)
    raise draft.findings.error()


def _assemble(draft: Draft, settings: Settings) -> tuple[Network, Directory]:
    """The network without routes and turns. The draft keeps only the shipments that are in it."""
    tables = draft.tables
    applied = optional_columns.applied_columns(draft)
    unapplied = optional_columns.unapplied_columns(draft)
    without_ids = {name for name in ("links", "shipments") if not tables[name].text("id").all()}
    if not len(tables.get("stations", ())):
        applied -= {"stations.capacity", "stations.can_reverse"}

    station_table, directory = build_stations(draft)
    supply_lengths(draft, station_table, directory)
    classes = spell_words_alike(tables["links"], tables["shipments"])
    link_table = build_links(tables["links"], directory, classes, draft.version)
    shipment_table, tables["shipments"] = build_shipments(tables["shipments"], directory, settings)
    require_speeds(tables["shipments"], tables["links"], settings)
    near_words.warn_of_unmatched_equipment(tables["links"], tables["shipments"])
    near_words.warn_of_unmatched_classes(tables["links"], tables["shipments"])

    network = Network(
        settings,
        station_table,
        link_table,
        shipment_table,
        Routes.empty(len(shipment_table)),
        applied=applied,
        unapplied=unapplied,
        columns_read=columns_read(draft, settings),
        made_up_ids=draft.made_up_ids | without_ids,
        default_unit_cost="unit_cost" not in draft.settings,
        format_version=draft.read_as,
        states_version=draft.version is not None,
    )
    return network, directory


def _with_turns(draft: Draft, network: Network, directory: Directory) -> Network:
    """Faulty turns are left out, so that the routes can still be checked."""
    problems_before = len(draft.findings.problems)
    turns = build_turns(draft, network, directory)
    if len(draft.findings.problems) > problems_before:
        return network
    return replace(network, turn_table=turns)
