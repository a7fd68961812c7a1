"""Where a sheet's header is, and how one that spans several rows becomes one row."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from railflow.formats.sheet import Sheet, objects
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.prices import price
from railflow.reading.tabular.headers import ColumnChoice, Header, claims, find_column, read_header
from railflow.reading.tabular.table import TableKind

TITLE_ROWS = 50  # how far down a header is looked for
_MOST_FURTHER_ROWS = 3  # of one header, above and below its best row


def best_header_row(sheet: Sheet, kind: TableKind, choice: ColumnChoice) -> tuple[int, Header]:
    """The row that reads best as a header, even if it lacks something."""
    best = 0, Header(kind)
    for index, row in enumerate(sheet.cells[:TITLE_ROWS].tolist()):
        header = read_header(kind, row, choice)
        if _merit(header) > _merit(best[1]):
            best = index, header
        if kind.required and not header.lacks and len(header.columns) > 1:
            break
    return best


def with_one_header_row(sheet: Sheet, kind: TableKind, choice: ColumnChoice) -> Sheet:
    """The sheet with the rows of its header joined, if it has several.

    Each column is then titled by its labels from top to bottom, as in "Capacity Installed Up".
    """
    if sheet.dialect or len(sheet.rows) < 2:
        return sheet
    cells = sheet.cells
    top, header = best_header_row(sheet, kind, choice)
    if not header.columns:
        top = int(np.argmax((cells[:TITLE_ROWS] != "").sum(axis=1) > 1))
    last = top
    while last + 1 < min(len(cells), top + 1 + _MOST_FURTHER_ROWS):
        if not _goes_on(cells[top : last + 1], cells[last + 1], header):
            break
        last += 1
    if last == top and not header.lacks:
        return sheet
    first = top
    while first > max(0, top - _MOST_FURTHER_ROWS) and _holds_labels(cells[first - 1]):
        first -= 1
    titles = _titles(cells[first : last + 1], kind, choice)
    if last == top and _merit(read_header(kind, titles, choice)) <= _merit(header):
        return sheet
    kept = np.r_[: first + 1, last + 1 : len(cells)]
    joined = cells[kept]
    joined[first] = objects(titles)
    widths = sheet.widths[kept]
    widths[first] = sheet.widths[first : last + 1].max()
    return replace(sheet, cells=joined, rows=sheet.rows[kept], widths=widths, merged=())


def _merit(header: Header) -> tuple[int, int]:
    return -len(header.lacks), len(header.columns)


def _holds_labels(row: Array) -> bool:
    """A title has one cell, and a row of data has a figure."""
    filled = [text for text in row if text]
    return len(set(filled)) > 1 and not any(map(readings, filled))


def _goes_on(above: Array, row: Array, header: Header) -> bool:
    """Is this row more of the header, and not the first row of data?

    It is if the columns that are known have nothing new in it, and its labels stand under a group
    or beside cells that are merged down.
    """
    if not _holds_labels(row) or (row == above[-1]).all():
        return False
    nothing_new = (row == "") | (row == above[-1]) | np.array([_is_unit(text) for text in row])
    heads_a_group = np.append(above[0][1:] == "", False)
    required = [index for name, index in header.columns.items() if header.kind[name].required]
    of_stations = [header.columns[name] for name in header.kind.ends if name in header.columns]
    known = list(header.columns.values())
    if not nothing_new[of_stations or required].all():
        return False
    if 2 * (nothing_new | heads_a_group)[known].sum() < len(known):
        return False
    under_a_group = (row != "") & (above[0] == "")
    merged_down = (row != "") & (row == above[-1])
    return bool(under_a_group.any() or merged_down.any())


def _titles(block: Array, kind: TableKind, choice: ColumnChoice) -> list[str]:
    """One title for each column of a header's rows, with its units in brackets."""
    names = []
    stated_units = []
    for labels in _labels_of_columns(block):
        stated_units.append([label for label in labels[1:] if _is_unit(label)])
        names.append([label for label in labels if label not in stated_units[-1]])
    uses = Counter(labels[-1] for labels in names if labels)
    titles = []
    for labels, stated in zip(names, stated_units, strict=True):
        title = " ".join(labels)
        if len(labels) > 1 and uses[labels[-1]] == 1 and _will_do(labels[-1], title, kind, choice):
            title = labels[-1]
            stated = [*(units.split_unit(label)[1] for label in labels[:-1]), *stated]
        bracketed = [f"({unit.strip('()[]（）')})" for unit in stated if unit]
        titles.append(" ".join([title, *bracketed]))
    return titles


def _labels_of_columns(block: Array) -> list[list[str]]:
    """A group's label stands in its first column, and holds for those that follow it."""
    labels = block.copy()
    for row in range(len(block) - 1):
        for column in range(1, block.shape[1]):
            if not any(block[: row + 1, column]) and any(block[row + 1 :, column]):
                labels[row, column] = labels[row, column - 1]
    return [[str(text) for text in dict.fromkeys(column) if text] for column in labels.T]


def _is_unit(label: str) -> bool:
    if not label:
        return False
    if re.fullmatch(r"[(\[（].*[)\]）]|%|[^\s\d]{1,12}/[^\s\d]{1,12}", label):
        return True
    is_money = price(label) is not None and label.lower() not in ("cost", "price")
    return is_money or any(units.is_unit(measure, label) for measure in ("length", "flow"))


def _will_do(lowest: str, whole: str, kind: TableKind, choice: ColumnChoice) -> bool:
    """Does the lowest label serve alone? It does if the user chose it, or it is no figure's.

    Under "Passenger", a "Capacity" is not the capacity.
    """
    wanted = [header for header in choice.chosen.values() if header]
    if any(find_column(header, [whole], "") for header in wanted):
        return False
    if any(find_column(header, [lowest], "") for header in wanted):
        return True
    return not claims(kind, whole) and any(not kind[name].measure for name in claims(kind, lowest))
