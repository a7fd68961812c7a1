"""An O-D matrix: origins down, destinations across."""

import numpy as np

from railflow.formats.sheet import Sheet, objects
from railflow.notation.spelling import fold
from railflow.reading.draft import Draft
from railflow.reading.schema import SHIPMENTS
from railflow.reading.tabular.sheet_to_table import TITLE_ROWS, find_header
from railflow.reading.tabular.skipped_rows import TOTAL
from railflow.reading.tabular.table import InputTable
from railflow.reading.tabular.unit_labels import take_title_units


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
    (top, left), stations = _corner(sheet, draft), draft.station_words()
    origins, destinations = sheet.cells[top + 1 :, left], sheet.cells[top, left + 1 :]
    body = sheet.cells[top + 1 :, left + 1 :].copy()
    for labels, lines in ((origins, body), (destinations, body.T)):
        totals = [bool(TOTAL.fullmatch(text)) and fold(text) not in stations for text in labels]
        if any(totals):
            lines[np.array(totals)] = ""
            draft.findings.note(f"{sheet.place}: skipped the matrix's totals")
    down, across = np.nonzero(body != "")
    volumes = objects("0" if text in ("x", "X") else text for text in body[down, across])
    rows = sheet.rows[top + 1 :][down]
    table = InputTable(SHIPMENTS, sheet.place, rows, draft.findings, delimiter=sheet.delimiter)
    table.fields.update(origin=origins[down], destination=destinations[across], volume=volumes)
    table.headers.update({name: name for name in table.fields})
    table.units["volume"] = ""
    take_title_units(table, [*sheet.cells[:top].ravel(), sheet.cells[top, left]])
    draft.findings.note(f"{sheet.place}: read as a matrix, origins down and destinations across")
    draft.tables["shipments"] = table
