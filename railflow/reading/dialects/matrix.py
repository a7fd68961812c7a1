"""Matrices: one of freight is read, with origins down, and one of distances is refused."""

import numpy as np

from railflow.errors import InputError
from railflow.formats.sheet import Sheet, objects
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation.numbers import readings
from railflow.notation.spelling import fold
from railflow.reading.draft import Draft
from railflow.reading.line_tables.layout import STOPS
from railflow.reading.schema import LINKS, SHIPMENTS
from railflow.reading.tabular.header_rows import TITLE_ROWS
from railflow.reading.tabular.sheet_to_table import find_header
from railflow.reading.tabular.skipped_rows import TOTAL, is_sum
from railflow.reading.tabular.table import InputTable, read_as
from railflow.reading.tabular.unit_labels import take_title_units
from railflow.wording import figure


def fits(sheet: Sheet, draft: Draft) -> bool:
    return bool(find_header(sheet, SHIPMENTS, draft)[1].lacks and _corner(sheet, draft))


def _corner(sheet: Sheet, draft: Draft) -> tuple[int, ...]:
    """The cell beside which and below which most labels are stations."""
    stations = draft.station_words()

    def mostly_stations(labels: list[str]) -> bool:
        known = [fold(text) in stations for text in labels if text and not TOTAL.fullmatch(text)]
        return 2 * sum(known) > len(known)

    for top, row in enumerate(sheet.cells[:TITLE_ROWS].tolist()):
        below = sheet.cells[top + 1 : top + 1 + TITLE_ROWS]
        left = int(np.argmax((below != "").any(axis=0)))
        # A station in the corner is the first row of a list that has no header.
        is_corner = fold(row[left]) not in stations and mostly_stations(row[left + 1 :])
        if is_corner and mostly_stations(below[:, left].tolist()):
            return top, left
    return ()


def read(sheet: Sheet, draft: Draft) -> None:
    """One shipment for each cell that is filled."""
    top, left = _corner(sheet, draft)
    stations = draft.station_words()
    origins = sheet.cells[top + 1 :, left]
    destinations = sheet.cells[top, left + 1 :]
    body = sheet.cells[top + 1 :, left + 1 :].copy()
    for labels, lines in ((origins, body), (destinations, body.T)):
        is_total = np.array([_is_total(text, stations) for text in labels], bool)
        if is_total.any():
            _check_totals(sheet, lines, is_total, draft)
            lines[is_total] = ""
            text = f"{sheet.place}: skipped the matrix's totals"
            draft.findings.note(text, code="rows-skipped", table="shipments")
    down, across = np.nonzero(body != "")
    volumes = objects("0" if text in ("x", "X") else text for text in body[down, across])
    rows = sheet.rows[top + 1 :][down]
    table = InputTable(SHIPMENTS, sheet.place, rows, draft.findings, delimiter=sheet.delimiter)
    table.fields.update(origin=origins[down], destination=destinations[across], volume=volumes)
    table.headers.update({name: name for name in table.fields})
    table.units["volume"] = ""
    take_title_units(table, [*sheet.cells[:top].ravel(), sheet.cells[top, left]])
    table.note("matrix", "read as a matrix, origins down and destinations across")
    draft.tables["shipments"] = table


def _is_total(label: str, stations: set[str]) -> bool:
    return bool(TOTAL.fullmatch(label)) and fold(label) not in stations


def _check_totals(sheet: Sheet, lines: Array, is_total: Array, draft: Draft) -> None:
    """The last line of totals should add up the others, under one decimal mark or the other."""
    for cells in lines.T:
        stated = readings(cells[is_total][-1])
        parts = [readings(text) for text in cells[~is_total] if text]
        added = {mark: sum(part.get(mark, 0) for part in parts) for mark in stated}
        if stated and not any(is_sum(stated[mark], added[mark], len(parts)) for mark in stated):
            draft.findings.warn(
                f"{sheet.place}: a total of the matrix is {cells[is_total][-1]}, but its cells add "
                f"up to {figure(next(iter(added.values())))}",
                code="wrong-total",
                table="shipments",
                remedy=Remedy("Check that no station is missing."),
            )
            return


def holds_distances(sheet: Sheet, draft: Draft) -> bool:
    """Do the same names head the columns and the rows? A station MP would pass for mileposts."""
    if sheet.dialect or draft.columns.entry(STOPS, "km") or sheet.cells.shape[1] < 3:
        return False
    if not set(LINKS.ends) & set(find_header(sheet, LINKS, draft)[1].lacks):
        return False
    for top, row in enumerate(sheet.cells[:TITLE_ROWS].tolist()):
        for left in range(min(3, len(row) - 2)):
            across = {fold(text) for text in row[left + 1 :] if text}
            down = {fold(text) for text in sheet.cells[top + 1 : top + 1 + len(row), left] if text}
            shared = across & down
            is_named = top == 0 or not any(map(readings, shared))  # and not a row of figures
            if is_named and len(shared) >= max(2, 0.6 * len(across)):
                return True
    return False


def refuse_distances(sheet: Sheet, draft: Draft) -> None:
    raise InputError(
        f"{sheet.place} looks like a distance matrix, which does not say which stations are "
        "neighbours",
        code="distance-matrix",
        table="links",
        remedy=Remedy(
            "List the links with from, to and length. If the rows are the stations along a line, "
            "name the column of their km with ",
            read_as("km"),
            ".",
        ),
    )
