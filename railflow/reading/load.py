"""Making a network: from files, from DataFrames or from a NetworkX graph."""

import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import pandas as pd

from railflow.errors import InputError, issue_warnings, suggest
from railflow.formats.archives import missing, on_disk
from railflow.formats.graph_sheets import read_graph
from railflow.formats.sheet import Sheet
from railflow.keywords import checked_keywords
from railflow.model.network import Network
from railflow.model.settings import FORMAT_VERSION
from railflow.reading.build import build
from railflow.reading.carried_settings import add_carried_turns, carried_settings
from railflow.reading.dialects.recognition import add_sheet
from railflow.reading.draft import Draft
from railflow.reading.network_files import read_draft
from railflow.reading.network_toml import SettingKeywords, refuse_unknown_settings, setting_named
from railflow.reading.schema import KINDS
from railflow.reading.tabular.row_choice import Where, conditions_in
from railflow.reading.turn_sources import choose_turns

if TYPE_CHECKING:
    import networkx as nx


def examples() -> dict[str, Path]:
    """The folders of the bundled networks, by name.

    >>> "paper-hsr" in examples()
    True
    """
    home = Path(str(files("railflow.networks")))
    return {path.parent.name: path.parent for path in sorted(home.glob("*/links.csv"))}


def locate(source: str | PathLike[str]) -> Path:
    """A path that exists, else the bundled network of that name."""
    path = Path(os.path.expanduser(source))
    name = os.fspath(source)
    if name and os.path.exists(on_disk(path)):
        return path
    bundled = examples()
    if name in bundled:
        return bundled[name]
    if path.suffix or len(path.parts) > 1:
        raise missing(path)
    known = [*bundled, *(each.name for each in Path().glob("*/"))]
    remedy = suggest(name, known, f"The examples are {', '.join(bundled)}.")
    raise InputError(
        f"the network {name!r} is neither a path nor an example. {remedy}", code="no-such-network"
    )


@checked_keywords
def load(
    source: str | PathLike[str],
    *,
    shipments: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | None = None,
    where: Where | None = None,
    settings: Mapping[str, Any] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    snap: float | None = None,
    layers: Sequence[str] = (),
    unit_lengths: bool = False,
    turns: pd.DataFrame | str | PathLike[str] | None = None,
    reversal_cost: float | None = None,
) -> Network:
    """Read a network from files.

    Parameters
    ----------
    source : str or path
        A network folder, a links file, a workbook, a GraphML or node-link JSON file, a GIS
        layer, a GMNS or TNTP folder, any of these in a .zip, or the name of a bundled example.
    shipments : str or path, optional
        A list or O-D matrix of shipments, to be read in place of the network's own.
    columns : mapping, optional
        Headers that railflow does not know, by field: ``{"length": "KM_TARIF"}``.
    sheets : mapping, optional
        The sheet of a workbook that holds a table: ``{"links": "Line sections"}``.
    where : str, list of str or mapping, optional
        Keep only the rows that meet each condition: ``["Mode=Rail", "links.Status!=planned"]``,
        or ``{"Mode": ["Rail", "Ferry"]}``.
    settings : mapping, optional
        Keys of ``network.toml`` that override the network's own: ``{"unit_cost": 0.012}``.
    decimal : {".", ","}, optional
        The decimal mark, for columns whose values leave it open.
    encoding : str, optional
        The encoding of text files that are not Unicode.
    snap : float, optional
        In a GIS layer without node ids, the metres within which a line's end joins another line.
    layers : sequence of str, optional
        The layers to read from a GeoPackage, or from a folder of layers.
    unit_lengths : bool
        Whether each link counts as 1 km, where the links have no lengths.
    turns : DataFrame, path, "angles" or "none", optional
        A table of turns in place of the network's own; or "angles", by which a turn that is not
        listed is a reversal if it is sharp on the map; or "none", which sets all turns aside.
    reversal_cost : float, optional
        What a reversal costs: for a train where capacities count trains, else for a ton.

    Returns
    -------
    Network
        Its `notices` tell how the files were read and what looks wrong.

    Raises
    ------
    InputError
        With the file, row, value and remedy of each problem.

    Warns
    -----
    InputWarning
        For each of the `notices` that is a warning.

    Examples
    --------
    >>> load("paper-maintenance")
    <Network 'paper-maintenance': 6 stations, 6 links, 50 shipments>
    """
    network = load_as(
        FORMAT_VERSION,
        source,
        shipments=shipments,
        columns=columns,
        sheets=sheets,
        where=where,
        settings=settings,
        decimal=decimal,
        encoding=encoding,
        snap=snap,
        layers=layers,
        unit_lengths=unit_lengths,
        turns=turns,
        reversal_cost=reversal_cost,
    )
    return _with_warnings_issued(network)


def load_as(assumed_version: int, source: str | PathLike[str], **options: Any) -> Network:
    """`load`, but input that states no format_version is read as this one.

    That is how the release that wrote a stored plan read it. It issues no Python warnings. There
    are further options: `new_lines` and `new_limits` name the lines that events will build and
    their limits, and `met_elsewhere` the conditions that another table has met.
    """
    shipments = options.pop("shipments", None)
    freight = None if shipments is None else Path(os.path.expanduser(shipments))
    draft = Draft(assumed_version=assumed_version, new_lines=tuple(options.pop("new_lines", ())))
    draft.new_limits = tuple(options.pop("new_limits", ()))
    draft.rows.used.update(conditions_in(options.pop("met_elsewhere", ())))
    settings = options.pop("settings", None) or {}
    refuse_unknown_settings(settings, "the network")
    asked = {setting_named(name) or name: value for name, value in settings.items()}
    asked |= {name: value for name, value in options.items() if _is_given(value)}
    read_draft(draft, locate(source), freight, asked)
    return build(draft)


def _is_given(option: object) -> bool:
    is_empty = isinstance(option, Mapping | list | tuple) and not option
    return option is not None and option is not False and not is_empty


def from_frames(
    links: pd.DataFrame,
    shipments: pd.DataFrame | None = None,
    stations: pd.DataFrame | None = None,
    **settings: Unpack[SettingKeywords],
) -> Network:
    """Make a network from DataFrames that have the columns of a network folder's files.

    Parameters
    ----------
    links, shipments, stations : DataFrame
        Ids of any type become text. A route is text such as ``"A>B>C"``, or a list.
    **settings
        The keys of ``network.toml``, such as `unit_cost`, `speed` and `columns`. `turns` may also
        be a DataFrame with the columns of ``turns.csv``.

    Returns
    -------
    Network

    Examples
    --------
    >>> links = pd.DataFrame({"from": ["A", "B"], "to": ["B", "C"], "length": [70, 30]})
    >>> freight = pd.DataFrame([{"origin": "A", "destination": "C", "volume": 5, "route": "A>C"}])
    >>> from_frames(links, freight, unit_cost=0.2).shipments["route_links"][0]
    ['A-B', 'B-C']
    """
    refuse_unknown_settings(settings, "from_frames()")
    draft = _configured(settings, links, shipments)
    _add_frames(draft, links=links, stations=stations, shipments=shipments)
    if "links" not in draft.tables.keys() | draft.failed:
        raise InputError(
            "there are no links. Pass a DataFrame with from, to and length.", code="no-such-network"
        )
    return _with_warnings_issued(build(draft))


def from_graph(
    graph: "nx.Graph", shipments: pd.DataFrame | None = None, **settings: Unpack[SettingKeywords]
) -> Network:
    """Make a network from a NetworkX graph of any of the four classes.

    Parameters
    ----------
    graph : networkx.Graph
        Edges need a `length` (or `weight`), and may have the other columns of ``links.csv``.
        They are two-way links in an undirected graph and one-way links in a directed one.
    shipments : DataFrame, optional
        As for `from_frames`.
    **settings
        The keys of ``network.toml``. They override the graph's attributes of the same name.

    Returns
    -------
    Network

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([(1, 2, {"length": 70, "capacity": 900}), (2, 3, {"length": 30})])
    >>> from_graph(graph).links["capacity"].tolist()
    [900.0, inf]
    """
    if not hasattr(graph, "is_multigraph"):
        raise InputError(
            f"a {type(graph).__name__} is not a NetworkX graph. Use from_frames.",
            code="no-such-network",
        )
    refuse_unknown_settings(settings, "from_graph()")
    draft = _configured(settings, None, None)
    for kind, sheet in zip(KINDS, read_graph(graph, "graph"), strict=False):
        add_sheet(draft, kind, sheet)
    _add_frames(draft, shipments=shipments)
    return _with_warnings_issued(build(draft))


def _with_warnings_issued(network: Network) -> Network:
    issue_warnings(network.notices)
    return network


def _configured(settings: Mapping[str, Any], links: object, shipments: object) -> Draft:
    """A draft with the settings that the tables bring along, and then the caller's."""
    draft = Draft()
    draft.configure(carried_settings(links, shipments, settings), "the tables' settings")
    draft.configure({name: settings[name] for name in settings if name != "turns"}, "settings")
    choose_turns(draft, settings.get("turns"), Path())
    add_carried_turns(draft, links)
    return draft


def _add_frames(draft: Draft, **frames: Any) -> None:
    for kind in KINDS:
        given = frames.get(kind.name)
        try:
            frame = pd.DataFrame(given)
        except (TypeError, ValueError):
            raise InputError(
                f"the {kind} are a {type(given).__name__}, not a table. Pass a DataFrame, "
                "or read files with railflow.load.",
                code="no-such-network",
            ) from None
        if len(frame.columns):
            add_sheet(draft, kind, Sheet.from_frame(kind.name, frame))
