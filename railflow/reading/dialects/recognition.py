"""The dialects. A new one is a module, and a line in `LAYOUTS` or `CONVENTIONS`."""

from railflow.formats.sheet import Sheet
from railflow.notation.spelling import fold
from railflow.reading.dialects import (
    aequilibrae,
    end_positions,
    gis_layers,
    gmns,
    graph_attributes,
    matrix,
    stops_as_links,
    tntp_rules,
    us_freight,
    zones,
)
from railflow.reading.draft import Draft
from railflow.reading.schema import LINKS, SHIPMENTS, STATIONS
from railflow.reading.tabular.header_rows import TITLE_ROWS
from railflow.reading.tabular.merged_cells import report_merged_amounts
from railflow.reading.tabular.sheet_to_table import whole_header
from railflow.reading.tabular.table import TableKind

# Sheets that are no plain lists. The first that fits reads the sheet into the draft.
LAYOUTS = (
    ("links", graph_attributes.fits, graph_attributes.read),
    ("links", tntp_rules.fits, tntp_rules.read),
    ("links", gis_layers.fits_lines, gis_layers.read_lines),
    ("links", gmns.fits, gmns.read),
    ("links", matrix.holds_distances, matrix.refuse_distances),
    ("links", stops_as_links.fits, stops_as_links.read),
    ("stations", gis_layers.fits_points, gis_layers.read_points),
    ("shipments", matrix.fits, matrix.read),
)
# Once all tables are there, each of these brings them to railflow's meaning, if they are its own:
# the first while the cells are text, the second once the figures are read.
PREPARATIONS = (end_positions.prepare, aequilibrae.prepare)
CONVENTIONS = (
    end_positions.adapt,
    gmns.adapt,
    tntp_rules.adapt,
    zones.adapt,
    us_freight.adapt,
)


def add_sheet(draft: Draft, kind: TableKind, sheet: Sheet) -> None:
    """Read a sheet into the draft as this table, by the first layout that fits or as a list."""
    draft.failed.add(kind.name)
    with draft.findings.gathering():
        for name, fits, read in LAYOUTS:
            if name == kind.name and fits(sheet, draft):
                read(sheet, draft)
                break
        else:
            draft.add(kind, sheet)
        draft.failed.remove(kind.name)
        report_merged_amounts(sheet, draft.tables[kind.name])


def holds(draft: Draft, kind: TableKind, sheet: Sheet) -> int:
    """How surely its content shows a sheet to be this table, from 3 down to 0 for not at all."""
    if _has_header(draft, kind, sheet):
        return 3
    layouts = (fits for name, fits, _ in LAYOUTS if name == kind.name)
    if any(fits(sheet, draft) for fits in layouts if fits is not matrix.holds_distances):
        return 2
    return 1 if kind is LINKS and whole_header(sheet, kind, draft).lacks == ["length"] else 0


def _has_header(draft: Draft, kind: TableKind, sheet: Sheet) -> bool:
    header = whole_header(sheet, kind, draft)
    if kind is not STATIONS or header.lacks:
        return not header.lacks
    others = _has_header(draft, LINKS, sheet) or holds(draft, SHIPMENTS, sheet)
    known = draft.station_words()
    named = any(fold(text) in known for text in sheet.cells[:TITLE_ROWS].ravel())
    return len(header.columns) > 1 and named and not others


def prepare_dialects(draft: Draft) -> None:
    for prepare in PREPARATIONS:
        prepare(draft)


def apply_conventions(draft: Draft) -> None:
    for adapt in CONVENTIONS:
        with draft.findings.gathering():
            adapt(draft)
