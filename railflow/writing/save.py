"""Writing a network as a clean folder."""

import hashlib
import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from railflow.errors import InputError
from railflow.formats.archives import files_in
from railflow.formats.registry import TABLE_SUFFIXES
from railflow.formats.sheet import route_text
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array
from railflow.model.settings import FORMAT_VERSION
from railflow.reading import finding_tables
from railflow.reading.finding_tables import SETTINGS_FILE
from railflow.reading.hops import hops_of_shipments
from railflow.reading.schema import KINDS, TURNS
from railflow.reading.tabular.headers import claims, resembles
from railflow.reading.tabular.ids import numbered_apart
from railflow.reading.tabular.table import TableKind
from railflow.writing.files import check_folder, encoded, write_folder

_TABLES = ("links.csv", "shipments.csv", "stations.csv", "turns.csv")
_SEAL = "# Written by railflow, which replaces this network only while it is unedited: "


def save(network: Network, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Write a network as a folder that `load` reads back without loss.

    Parameters
    ----------
    network : Network
        Its routes, settings and extra columns are written too.
    folder : str or path
        It is made if need be. Files other than the network's own stay as they are.
    overwrite : bool
        Whether to write into the folder that the network came from, or over a network that
        was made or edited by hand.

    Examples
    --------
    >>> import railflow, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(railflow.load("paper-hsr"), folder)
    ...     railflow.load(folder)
    <Network 'paper-hsr': 6 stations, 6 links, 30 shipments>
    """
    check_save(network, folder, overwrite=overwrite)
    write_folder(folder, network_files(network, folder))


def check_save(network: Network, folder: str | PathLike[str], *, overwrite: bool = False) -> None:
    """Raise the InputError that `save` would raise, without writing."""
    folder = Path(folder)
    check_folder(folder, protect=network.sources, overwrite=overwrite)
    if overwrite or not folder.is_dir():
        return
    theirs = [path for path in files_in(folder) if _is_of_a_network(path)]
    if theirs and not _is_sealed(folder):
        raise InputError(
            f"{folder} holds a network that was made or edited by hand ({theirs[0].name})",
            code="would-overwrite",
            remedy=Remedy(
                "Name another folder, or replace it with ", Option("overwrite", True), "."
            ),
        )


def _is_of_a_network(path: Path) -> bool:
    if path.name.lower() == SETTINGS_FILE:
        return True
    ranks = [finding_tables.name_rank(path.stem, kind) for kind in (*KINDS, TURNS)]
    return path.suffix.lower() in TABLE_SUFFIXES and (0 in ranks or 1 in ranks)


def network_files(network: Network, folder: str | PathLike[str] | None = None) -> dict[str, bytes]:
    """Every file, even an empty one, so that none of an earlier network in `folder` is left."""
    links = network.link_table
    # A blank would mean "the same as the way there".
    back = ["unlimited" if value == np.inf else value for value in links["capacity_back"].tolist()]
    tables = {
        "links": links.assign(capacity_back=pd.Series(back, dtype=object)),
        "shipments": _with_routes(network),
        "stations": network.station_table,
    }
    files = {
        f"{kind}.csv": encoded(_tidy(kind, tables[kind.name], network.applied)) for kind in KINDS
    }
    has_earlier_turns = folder is not None and Path(folder, "turns.csv").exists()
    if len(network.turn_table) or (has_earlier_turns and "turns" not in network.unapplied):
        files["turns.csv"] = encoded(network.turn_table)
    settings = {"format_version": FORMAT_VERSION} | network.stated_settings()
    settings.pop("volume_unit", None)  # which the column of trains tells
    lines = [f"{name} = {_toml(value)}\n" for name, value in settings.items()]
    body = encoded("".join(lines))
    return files | {SETTINGS_FILE: body + _seal(files, body)}


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _seal(files: Mapping[str, bytes], settings: bytes) -> bytes:
    """The last line of network.toml: a digest by which an unedited folder is known."""
    digest = hashlib.sha256(settings)
    for name in _TABLES:
        digest.update(files.get(name, b""))
    return f"\n{_SEAL}{digest.hexdigest()[:12]}\n".encode()


def _is_sealed(folder: Path) -> bool:
    try:
        tables = [name for name in _TABLES if (folder / name).exists()]
        files = {name: (folder / name).read_bytes() for name in (*tables, SETTINGS_FILE)}
    except OSError:
        return False
    body = files[SETTINGS_FILE].rpartition(f"\n{_SEAL}".encode())[0]
    return files[SETTINGS_FILE] == body + _seal(files, body)


def _with_routes(network: Network) -> pd.DataFrame:
    track = network.track
    routes = network.routes
    links = np.full(len(routes), "", dtype=object)
    unclear = _unclear_by_stations(network)
    links[unclear] = [route_text(ids) for ids in track.link_lists(routes.take(unclear))]
    stations = [route_text(ids) for ids in track.station_lists(routes)]
    table = network.shipment_table.assign(route=stations, route_links=links)
    if network.settings.volume_unit == "trains":
        table = table.assign(trains=table["volume"], volume=np.nan)
    # The parts of a split shipment A become A#1, A#2 and so on.
    return table.assign(id=numbered_apart(table["id"].tolist()))


def _unclear_by_stations(network: Network) -> Array:
    """The shipments that take a parallel link other than the one that their stations imply."""
    track = network.track
    group, hops = hops_of_shipments(network)
    unclear = np.zeros(len(network.routes), bool)
    for number, members in pd.Series(group).groupby(group).indices.items():
        other = hops[number].between(track.tail, track.head) != np.arange(len(track.tail))
        unclear[members] = network.routes.take(members).total(other, np.logical_or)
    return np.flatnonzero(unclear)


def _tidy(kind: TableKind, table: pd.DataFrame, applied: frozenset[str]) -> pd.DataFrame:
    """Leave out the columns that say nothing, unless one of the user's would be taken for them."""
    fixed = [name for name in kind if name in table and kind[name].version == 1]
    optional = [name for name in table if f"{kind}.{name}" in applied and name not in fixed]
    own = [name for name in table if name not in fixed + optional]

    def is_needed(name: str) -> bool:
        column = kind[name]
        filled = table[name].notna() & (table[name] != column.default)
        has_lookalike = any(
            name in claims(kind, each) or resembles(kind, each, name) for each in own
        )
        required = column.required and not (column.unless in optional and len(table))
        return required or column.always_saved or bool(filled.any()) or has_lookalike

    return table[[name for name in fixed if is_needed(name)] + optional + own]
