"""The rows of a table that are no data: rules, repeats of the header, totals and notes."""

import math
import re

import numpy as np

from railflow.formats.sheet import objects, quoted
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation.numbers import readings
from railflow.reading.tabular.table import InputTable
from railflow.wording import figure

_TOTAL = r"((grand |sub-? ?)?totals?|sum|summe|gesamt|insgesamt|ergebnis|[合总小共] ?计|总和|汇总)"
TOTAL = re.compile(rf"{_TOTAL} ?([:：]|[(（].*[)）])?", re.IGNORECASE)
# As in "Total coal" or "Datong Total". These can also be stations.
SUBTOTAL = re.compile(rf"{_TOTAL}([\s:：(（].*)?|.*\s{_TOTAL}|.*([合总小]计|汇总)", re.IGNORECASE)
_RULE = re.compile(r"[-–—=_*`:+$€¥]*")


def rows_to_skip(table: InputTable, titles: list[str], body: Array, data: Array) -> Array:
    """Which of the rows in `data` to skip. All but rules get a notice."""
    repeats = body[:, 0] == titles[0]
    repeats[repeats] = (body[repeats] == objects(titles)).all(axis=1)
    rules = _rules(table, body)
    totals = np.zeros(len(table), bool)
    notes = np.zeros(len(table), bool)
    if not _one_cell_will_do(table):
        totals, notes = _totals_and_notes(table, body, data & ~rules & ~repeats)
        _warn_of_commented_rows(table, body[:, 0], data & ~notes)
    for which, what in ((repeats, "a repeat of the header"), (totals, "a total")):
        if which.any():
            table.note("rows-skipped", f"skipped as {what}", rows=which)
    if notes.any():
        text = next(text for text in body[notes][0] if text)
        table.warn("rows-skipped", f"skipped as a note ({quoted(text)})", rows=notes)
    return repeats | rules | totals | notes


def _one_cell_will_do(table: InputTable) -> bool:
    return table.kind.required == ["id"]


def _rules(table: InputTable, body: Array) -> Array:
    """Rows of nothing but dashes and the like."""
    rules = np.zeros(len(table), bool)
    first_letters = body[:, 0].astype("U1")
    for index in np.flatnonzero(~np.strings.isalnum(first_letters)):
        may_be_an_id = _one_cell_will_do(table) and len("".join(body[index])) <= 2
        rules[index] = not may_be_an_id and all(map(_RULE.fullmatch, body[index]))
    return rules


def _totals_and_notes(table: InputTable, body: Array, data: Array) -> tuple[Array, Array]:
    """Which rows are totals, and which are notes. Either lacks its stations or its figure."""
    kind = table.kind
    places = [table.fields[name] for name in (*kind.ends, kind.both_ends) if name in table.fields]
    if not places:
        return _totals_and_notes_without_ends(body, data)
    figures = [n for name in kind.required[2:] for n in (name, kind[name].unless)]
    main = next((table.fields[name] for name in figures if name in table.fields), places[0])
    words = {text for cells in places for text in set(cells) if TOTAL.fullmatch(text)}
    totals = np.zeros(len(table), bool)
    if words:
        totals = np.all([[text in words for text in cells] for cells in places], axis=0) & data
    endless = np.any([cells == "" for cells in places], axis=0)
    partial = (endless | (main == "")) & data & ~totals
    last = np.flatnonzero(data & ~partial).max(initial=-1)
    notes = np.zeros(len(table), bool)
    for index in np.flatnonzero(partial):
        filled = [text for text in body[index] if text]
        totals[index] = endless[index] and any(map(SUBTOTAL.fullmatch, filled))
        notes[index] = not totals[index] and _is_note(filled, below=index > last)
    # A last row that adds up the others needs no label if it has no ends, and with a label it
    # may have ends: a spreadsheet adds up numeric ids too.
    rest = np.flatnonzero(data & ~totals & ~notes)
    if len(rest) > 2:
        foot = rest[-1]
        if not any(cells[foot] for cells in places) or TOTAL.fullmatch(body[foot, 0]):
            totals[foot] = _adds_up(main[rest])
    if totals.any() and main is not places[0]:
        _warn_of_wrong_totals(table, body, main, totals, data & ~totals & ~notes)
    return totals, notes


def _warn_of_wrong_totals(
    table: InputTable, body: Array, figures: Array, totals: Array, parts: Array
) -> None:
    """A total that is not the sum of its parts shows that rows are missing, doubled or misread.

    Its parts may be all rows, or those up to the total before or after it. One with a label such
    as "Total coal" may be of any rows, and is not checked.
    """
    found = [readings(text) for text in figures]
    running_sums = {
        mark: np.append(0, np.cumsum(np.where(parts, [each.get(mark, 0) for each in found], 0)))
        for mark in ".,"
    }
    bounds = [0, *np.flatnonzero(totals).tolist(), len(table)]
    for before, row, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        if not found[row] or not any(map(TOTAL.fullmatch, body[row])):
            continue
        spans = [(0, len(table)), (0, row), (before, row), (row, after)]
        if not any(
            is_sum(total, running_sums[mark][end] - running_sums[mark][start], end - start)
            for mark, total in found[row].items()
            for start, end in spans
        ):
            added = running_sums[next(iter(found[row]))][-1]
            table.warn(
                "wrong-total",
                f"the total is {figures[row]}, but the rows add up to {figure(added)}",
                rows=np.arange(len(table)) == row,
                remedy=Remedy("Check that no row is missing or there twice."),
            )
            return


def is_sum(total: float, added: float, parts: int) -> bool:
    """Is a stated total the sum of so many parts, each of which may have been rounded?"""
    rounding = min(0.5 * (parts + 1), 0.02 * abs(total))
    return math.isclose(total, added, rel_tol=1e-3, abs_tol=rounding)


def _totals_and_notes_without_ends(body: Array, data: Array) -> tuple[Array, Array]:
    totals = np.zeros(len(body), bool)
    notes = np.zeros(len(body), bool)
    last = np.flatnonzero((body != "").sum(axis=1) > 1).max(initial=-1)
    for index in np.flatnonzero(data):
        filled = [text for text in body[index] if text]
        label, *others = filled
        totals[index] = bool(TOTAL.fullmatch(label)) and all(map(readings, others))
        notes[index] = not totals[index] and _is_note(filled, below=index > last)
    return totals, notes


def _adds_up(cells: Array) -> bool:
    *parts, whole = map(readings, cells)
    return any(
        math.isclose(sum(part.get(mark, 0) for part in parts), total, rel_tol=1e-4)
        for mark, total in whole.items()
    )


def _is_comment(text: str) -> bool:
    return bool(re.match(r"(#|//)(?!\d|[A-Z/]+0?[!?]?$)", text))  # but not the id #12, or #REF!


def _is_note(filled: list[str], below: bool) -> bool:
    text = filled[0]
    if _is_comment(text):
        return True
    # One cell with several figures in it is a row of data with the wrong delimiter.
    is_row = len(re.findall(r"(?:^|[,;\t| ])\d+(?=[,;\t| .]|$)", text)) > 2
    wordy = not re.search(r"\d", text) or (below and bool(re.search(r"[^\W\d]{2}.*[\s:：]", text)))
    return len(filled) == 1 and wordy and not is_row


def _warn_of_commented_rows(table: InputTable, firsts: Array, data: Array) -> None:
    marked = (firsts.astype("U1") == "#") & data
    marked[marked] = [_is_comment(text) for text in firsts[marked]]
    if 0 < marked.sum() < data.sum():
        table.warn(
            "commented-row",
            f"{quoted(firsts[marked][0])} starts with #, but is a full row and is read",
            rows=marked,
            remedy=Remedy("To leave a row out, delete it."),
        )
