"""GIS layers: lines are links and points are stations. What they do not state, their shape does."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from railflow.errors import InputError, suggest
from railflow.formats.features import LAST_POINT, LINES, POINTS, UNKNOWN, require_gis
from railflow.formats.geojson import FEATURE_ID
from railflow.formats.osm import OSM
from railflow.formats.sheet import Sheet, objects
from railflow.model.remedy import Option, Remedy
from railflow.model.shapes import line_parts
from railflow.notation.spelling import fold, key
from railflow.reading import finding_tables
from railflow.reading.dialects import gmns
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS, SHIPMENTS, STATIONS
from railflow.reading.tabular.header_rows import TITLE_ROWS
from railflow.reading.tabular.headers import read_header
from railflow.reading.tabular.sheet_to_table import find_header
from railflow.reading.tabular.table import InputTable, TableKind
from railflow.wording import some

_RAILWAY = {
    LINES: re.compile("rail|track|bahn|strecke|ferr|ligne|铁路"),
    POINTS: re.compile("station|halt|yard|terminal|bahnhof|gare|estacion|站"),
}


def gathered(draft: Draft, sheets: list[Sheet], beside: list[Path]) -> list[Sheet]:
    """Of the layers in the links' file and `beside` it, one of lines and at most one of points."""
    if len(sheets) == 1 and not sheets[0].dialect:
        sheets = [_as_layer(sheets[0], draft)]
    sheets = _with_extracts_as_layers(sheets, draft)
    if not any(sheet.dialect in (LINES, POINTS) for sheet in sheets):
        return sheets
    for path in finding_tables.layer_files(beside):
        if path not in draft.files.values():
            sheets = sheets + _with_extracts_as_layers(draft.open(path), draft)
    layers = [sheet for sheet in sheets if sheet.dialect in (LINES, POINTS)]
    titles = {fold(sheet.title): sheet.title for sheet in layers}
    for name in draft.layers:
        if fold(name) not in titles:
            remedy = suggest(
                name, titles.values(), f"The layers are {some([*titles.values()], 12)}."
            )
            raise InputError(f"{draft.files['links']}: there is no layer {name!r}. {remedy}")
    lines = _likeliest(draft, layers, LINES, LINKS)
    points = [] if draft.files["stations"] else _likeliest(draft, layers, POINTS, STATIONS)
    if not lines:
        raise InputError(
            f"{layers[0].place} holds points, and no lines were found. Name the file with the "
            "railway's lines, or a folder that holds both."
        )
    if len(lines) > 1:
        raise InputError(
            f"{lines[0].place} and {some([repr(each.title) for each in lines[1:]], 12)} could "
            "each hold the railway's lines",
            code="several-layers",
            remedy=Remedy("Choose with ", Option("layers", "NAME"), "."),
        )
    if len(points) > 1:
        draft.findings.warn(
            f"no stations were read, since any of {some([repr(each.title) for each in points])} "
            "could hold them",
            code="several-layers",
            remedy=Remedy("Choose with ", Option("layers", "NAME"), "."),
        )
    if not (points or beside):
        _hint_at_points(draft)
    chosen = {lines[0]: "links"} | ({points[0]: "stations"} if len(points) == 1 else {})
    flows = [each for each in layers if finding_tables.name_rank(each.title, SHIPMENTS) is not None]
    if unread := [repr(each.title) for each in layers if each not in (*chosen, *flows)]:
        draft.findings.note(f"{lines[0].place} is read, and not the layer {some(unread)}")
    tables = [each for each in sheets if each not in chosen and (each in flows or not each.dialect)]
    return [replace(sheet, kind=kind) for sheet, kind in chosen.items()] + tables


def _with_extracts_as_layers(sheets: list[Sheet], draft: Draft) -> list[Sheet]:
    if not any(sheet.dialect == OSM for sheet in sheets):
        return sheets
    from railflow.reading.dialects import openstreetmap  # which needs the extra

    return openstreetmap.layers(sheets[0], draft)


def _as_layer(sheet: Sheet, draft: Draft) -> Sheet:
    """A table that has its lines as well-known text, and lacks their ends or lengths."""
    drawn = np.argwhere(np.vectorize(_is_line, [bool])(sheet.cells[1:TITLE_ROWS]))
    if not len(drawn):
        return sheet
    above_first_line, column = drawn[0]
    top, header = find_header(sheet, LINKS, draft)
    if not header.lacks:
        return sheet
    require_gis(sheet.place)
    top = top if header.columns else above_first_line
    cells = sheet.cells[top:].copy()
    rows = sheet.rows[top:]
    shapes = {row - 1: line_parts(text) for row, text in zip(rows, cells[:, column], strict=True)}
    cells[0, cells[0] == "geometry"] = "geometry_other"
    cells[0, column] = "geometry"
    table = replace(sheet, cells=cells, rows=rows, widths=sheet.widths[top:])
    return replace(table, dialect=LINES, facts={"shapes": shapes, "crs": ""})


def _is_line(text: str) -> bool:
    return "LINESTRING" in text[:40].upper() and bool(line_parts(text))


def _hint_at_points(draft: Draft) -> None:
    for path in finding_tables.layer_files(draft.beside):
        if path not in draft.paths and finding_tables.name_rank(path.stem, STATIONS) is not None:
            draft.findings.note(f"{path.name} is not read. To read it too, name its folder.")


def _likeliest(draft: Draft, layers: list[Sheet], dialect: str, kind: TableKind) -> list[Sheet]:
    def rank(sheet: Sheet) -> tuple[bool, bool, bool]:
        return (
            fold(sheet.title) in map(fold, draft.layers),
            finding_tables.name_rank(sheet.title, kind) in (0, 1),
            bool(_RAILWAY[dialect].search(key(sheet.title))),
        )

    ranks = {sheet: rank(sheet) for sheet in layers if sheet.dialect == dialect}
    return [sheet for sheet in ranks if ranks[sheet] == max(ranks.values())]


def fits_lines(sheet: Sheet, draft: Draft) -> bool:
    return sheet.dialect == LINES


def read_lines(sheet: Sheet, draft: Draft) -> None:
    """Read a layer as the links. What its attributes lack, `complete` takes from the shapes."""
    from railflow.reading.gis.node_ids import why_no_node_ids

    stated = _stated(sheet, LINKS, draft)
    ends = [stated[name] for name in LINKS.ends if name in stated]
    if len(ends) < 2:
        stated = {name: column for name, column in stated.items() if name not in LINKS.ends}
    elif not any(draft.columns.entry(LINKS, name) for name in LINKS.ends) and (
        reason := why_no_node_ids(sheet, ends)
    ):
        start, end = sheet.cells[0, ends]
        draft.findings.warn(
            f"{sheet.place}: {start!r} and {end!r} are not read as node ids, since {reason}",
            code="no-node-ids",
            remedy=Remedy(
                "If they are, use ",
                Option("columns", start, key="from"),
                " ",
                Option("columns", end, key="to"),
                ".",
            ),
        )
        stated = {name: column for name, column in stated.items() if name not in LINKS.ends}
    sheet = _with_required(sheet, LINKS, stated)
    if gmns.fits(sheet, draft):
        gmns.read(sheet, draft)
    else:
        draft.add(LINKS, sheet)


def fits_points(sheet: Sheet, draft: Draft) -> bool:
    return sheet.dialect == POINTS


def read_points(sheet: Sheet, draft: Draft) -> None:
    draft.add(STATIONS, _with_required(sheet, STATIONS, _stated(sheet, STATIONS, draft)))


def complete(draft: Draft) -> None:
    """Fill in what the layers do not state. If that fails, nothing further can be checked."""
    try:
        _complete(draft)
    except InputError as error:
        draft.findings.problems += error.faults
        raise draft.findings.error() from None


def _complete(draft: Draft) -> None:
    links = draft.tables["links"]
    stations = draft.tables.get("stations")
    if stations is not None and stations.dialect == POINTS:
        from railflow.reading.gis.points import locate

        stations = draft.tables["stations"] = locate(stations)
    if "shapes" in links.facts:
        from railflow.reading.gis.network_tables import network_tables

        if stations is None:
            stations = InputTable(STATIONS, links.place, np.empty(0, object), draft.findings)
        draft.tables["links"], draft.tables["stations"] = network_tables(
            links, stations, draft.snap
        )


def _stated(sheet: Sheet, kind: TableKind, draft: Draft) -> dict[str, int]:
    """The columns of the fields that the attributes hold."""
    header = read_header(kind, sheet.cells[0].tolist(), draft.columns)
    for name in kind.required:  # a field that the user leaves unread is left to the shape
        if (entry := draft.columns.entry(kind, name)) and not draft.columns.chosen[entry]:
            del draft.columns.chosen[entry]
    return header.columns


def _with_required(sheet: Sheet, kind: TableKind, stated: Mapping[str, int]) -> Sheet:
    """The sheet with every required cell there, be it as UNKNOWN."""
    cells = sheet.cells.copy()
    if "id" not in stated:
        cells[0, cells[0] == FEATURE_ID] = "id"
    lacking = [n for n in kind.required if n not in stated and (n != "id" or n not in cells[0])]
    cells[0] = objects(f"{title}_other" if title in lacking else title for title in cells[0])
    added = np.full((len(cells), len(lacking)), "", object)
    added[0] = lacking
    columns = {name: stated[name] for name in kind.required if name in stated}
    columns |= {name: column for column, name in enumerate(lacking, cells.shape[1])}
    cells = np.hstack([cells, added])
    for name, column in columns.items():
        cells[cells[:, column] == "", column] = objects([LAST_POINT if name == "to" else UNKNOWN])
    return replace(sheet, cells=cells, widths=sheet.widths + len(lacking))
