"""What there is to open, and how a network was read."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from railflow.description.assumptions import size
from railflow.description.quantities import Units
from railflow.errors import FaultyNetwork, InputError
from railflow.model.network import Network
from railflow.model.notice import ColumnUse, TableRead
from railflow.reading.finding_tables import SETTINGS_FILE, scenario_files
from railflow.reading.load import examples
from railflow.reading.schema import KINDS
from railflow.server.worker.call import Call
from railflow.server.worker.shelf import Place
from railflow.server.worker.source import hidden_from_page
from railflow.server.worker.terms import CONTROLS, error_data, notice_data
from railflow.server.worker.workspace import Workspace
from railflow.wording import inert

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
USUAL_LIMITS = ("axle_load", "train_length", "train_weight", "height")
PERIODS = ("day", "week", "month", "year")
UNITS = {  # to choose from, by what a field measures
    "length": ["km", "m", "mi", "ft"],
    "weight": ["t", "kg", "short tons"],
    "flow": [f"{what}/{period}" for what in ("t", "kt", "Mt", "trains") for period in PERIODS],
}


def shelf(workspace: Workspace, call: Call) -> dict[str, Any]:
    """The examples, the network that was named at the start, and the words for the controls."""
    setup = workspace.setup
    hidden = hidden_from_page(setup.reading)
    reading = {name: value for name, value in setup.reading.items() if name not in hidden}
    return {
        "examples": [{"name": name, "about": _about(path)} for name, path in examples().items()],
        "given": setup.given and {"name": inert(setup.given_as), "reading": reading},
        "controls": CONTROLS,
        "fields": _fields(),
    }


def _fields() -> dict[str, list[dict[str, Any]]]:
    """What a column of each table can be read as."""
    fields = {
        kind.name: [
            {"name": name, "meaning": field.meaning, "units": UNITS.get(field.measure, [])}
            for name, field in kind.items()
        ]
        for kind in KINDS
    }
    for limit in USUAL_LIMITS:
        on_link = f"max_{limit}"
        meaning = f"A shipment may use a link only if its {limit} is at most the link's {on_link}"
        fields["links"].append({"name": on_link, "meaning": meaning, "units": []})
        fields["shipments"].append({"name": limit, "meaning": meaning, "units": []})
    return fields


def _about(example: Path) -> str:
    settings = tomllib.loads((example / SETTINGS_FILE).read_text("utf-8"))
    return str(settings.get("description", ""))


def open_network(workspace: Workspace, call: Call) -> dict[str, Any]:
    """Read the files anew. Faulty ones get an answer too, from which they can be put right."""
    place = workspace.source(call).place
    files = {"files": [*place.files]}
    try:
        network = workspace.network(call, afresh=True)
    except InputError as error:
        tables = error.tables_read if isinstance(error, FaultyNetwork) else ()
        return files | error_data(error) | {"tables": [_table_data(each, ()) for each in tables]}
    return files | {
        "faults": [],
        "notices": [notice_data(notice) for notice in network.notices],
        "tables": [_table_data(each, network.columns_read) for each in network.tables_read],
        "network": _network_data(network) | {"scenarios": _scenario_names(place)},
    }


def _table_data(table: TableRead, uses: tuple[ColumnUse, ...]) -> dict[str, Any]:
    use_of = {use.header: use for use in uses if use.table == table.table}
    columns = []
    for header, values in table.values.items():
        use = use_of.get(header) or ColumnUse(table.table, header, table.fields.get(header, ""))
        columns.append({"header": header, "values": values, "field": use.field, "unit": use.unit})
    return {
        "table": table.table,
        "file": table.file and table.file.name,
        "sheet": table.sheet,
        "sheets": table.sheets,
        "columns": columns,
    }


def _network_data(network: Network) -> dict[str, Any]:
    """What the page needs to label its controls, and to know which of them can apply."""
    settings = network.settings
    units = Units.of(settings)
    groups = network.own_columns("shipments")
    if (network.shipment_table["class"] != "").any():
        groups.append("class")
    positions = network.station_table[["lon", "lat", "x", "y"]].notna().any()
    return {
        "name": inert(settings.name),
        "about": inert(settings.description),
        "size": size(network, units),
        "settings": vars(settings),
        "capacity_unit": units.per(units.capacity),
        "volume_unit": units.volume,
        "stations": network.station_table["id"].tolist(),
        "yards": np.flatnonzero(network.track.is_yard).tolist(),
        "groups": [*groups, "origin", "destination"],
        "has_trains": bool(np.isfinite(network.trains).all()),
        "assumes_cost": network.default_unit_cost,
        "has_lots": "shipments.lot" in network.applied,
        "has_positions": bool(positions.any()),
        "has_turns": network.resolved_turns is not None or settings.turns == "angles",
    }


def _scenario_names(place: Place) -> list[str]:
    """The files beside the network that hold events, and workbooks with a sheet that may."""
    names = [path.name for path in scenario_files(place.path)] if place.path.is_dir() else []
    names += [name for name in place.files if name.lower().endswith(WORKBOOK_SUFFIXES)]
    return [*dict.fromkeys(names)]
