"""The rows of a line table, in the order in which they follow each other on their lines."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from railflow.formats.sheet import Sheet, objects, quoted
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.spelling import fold, key
from railflow.reading.line_tables.km_posts import as_numbers, implied_unit
from railflow.reading.line_tables.layout import STOPS, StopColumns
from railflow.reading.tabular.measured import MeasuredColumn, km_in_unit, warn_of_mileage
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.row_choice import filled_down
from railflow.reading.tabular.sheet_to_table import read_table
from railflow.reading.tabular.skipped_rows import SUBTOTAL
from railflow.reading.tabular.table import DASHES, InputTable, read_as

_UP_OR_DOWN = re.compile(
    "[012]|up|down|[上下]行|(in|out|north|south|east|west)(bound|ward)?|[nsew]b?"
    "|hin|ruck|aller|retour|pair|impair|ida|vuelta"
)
_MAY_BE_STEPS = re.compile("dist|length|entfernung|距离")


@dataclass(frozen=True)
class Stops:
    table: InputTable  # line after line
    line: Array  # a number for each
    km: Array


def read_stops(sheet: Sheet, found: StopColumns, reading: Reading) -> Stops | None:
    """None where a row is faulty. The findings then say why."""
    before = len(reading.findings.problems)
    sheet = _with_posts_as_numbers(_with_headings_as_lines(sheet, found), found)
    table = read_table(sheet, STOPS, replace(reading, columns=found.choice))
    ids = table.fields["station"]
    table.fields["station"] = np.where(ids == "", table.text("station_name"), ids)
    table.fault(table.text("station") == "", "station", "is blank. Name it, or remove the row.")
    measure = found.measure
    km = table.figure(measure) * _kilometres(table, measure)
    line = _lines(table, km)
    first = ~pd.Series(line).duplicated().to_numpy()
    blank = np.array([text in ("", *DASHES) for text in table.fields[measure]], bool)
    table.fault(blank & ~first, measure, "is blank. Type the distance, or remove the row.")
    if len(reading.findings.problems) > before:
        return None
    km[blank] = 0
    _warn_of_lone_stops(table, line)
    listed = table.figure("sequence")
    numbered = bool(np.isfinite(listed).all())
    order = np.lexsort((listed if numbered else np.arange(len(line)), line))
    table = table.take(order)
    line = line[order]
    km = km[order]
    in_doubt = measure == "km" and not reading.columns.entry(STOPS, "km")
    if measure == "step" or (in_doubt and _are_steps(table, line, km)):
        table.fault(km < 0, measure, "is negative. Type the distance from the station before.")
        return Stops(table, line, pd.Series(km).groupby(line).cumsum().to_numpy())
    if (turns := _turns(line, km)).any() and numbered:
        table.fault(turns, "km", "runs against the km before it. Mend it, or split the line there.")
        return None
    if turns.any():
        _tell_of_sorting(table, line, turns)
        order = np.lexsort((km, line))
        table = table.take(order)
        line = line[order]
        km = km[order]
        _warn_of_returns(table, line)
    return Stops(table, line, km)


def _with_headings_as_lines(sheet: Sheet, found: StopColumns) -> Sheet:
    """A line's name may stand in a row of its own, above its stations."""
    if "train" in found.columns:
        return sheet
    body = sheet.cells[found.top + 1 :]
    column = found.columns.get("line")
    one_cell = (body != "").sum(axis=1) == 1
    names = body[:, column or 0]
    is_total = np.array([bool(SUBTOTAL.fullmatch(text)) for text in names], bool)
    alone = one_cell & (names != "") & ~np.roll(one_cell, -1) & ~is_total
    if not alone[:1].any():
        return sheet
    cells = sheet.cells.copy()
    if column is None:
        column = cells.shape[1]
        cells = np.column_stack([cells, np.full(len(cells), "", object)])
        cells[found.top, column] = "line"
    headings = found.top + 1 + np.flatnonzero(alone)
    headings = headings[headings < len(cells) - 1]
    cells[headings + 1, column] = sheet.cells[headings, found.columns.get("line", 0)]
    kept = np.setdiff1d(np.arange(len(cells)), headings)
    widths = np.full(len(kept), cells.shape[1])
    return replace(sheet, cells=cells[kept], rows=sheet.rows[kept], widths=widths)


def _with_posts_as_numbers(sheet: Sheet, found: StopColumns) -> Sheet:
    cells = sheet.cells.copy()
    column = found.columns[found.measure]
    title, *posts = cells[found.top :, column].tolist()
    cells[found.top + 1 :, column] = objects(as_numbers(posts, title))
    return replace(sheet, cells=cells)


def _kilometres(table: InputTable, measure: str) -> float:
    title = table.headers[measure]
    unit = table.units[measure] or implied_unit(title)
    factor = km_in_unit(MeasuredColumn(table, measure)) if table.units[measure] else units.KM[unit]
    if unit == "km":
        warn_of_mileage(table, measure)
    if factor != 1:
        table.note("converted", f"{title!r} was converted from {unit} to km")
    return factor


def _lines(table: InputTable, km: Array) -> Array:
    """The number of each row's line. A line that is listed once each way counts as two."""
    marks = pd.DataFrame({"line": np.zeros(len(table), int)})
    if name := next((name for name in ("train", "line") if name in table.fields), None):
        table.fields[name] = filled_down(table.fields[name])
        marks["line"] = [fold(text) for text in table.fields[name]]
    title = table.extra("direction", "dir", "directionid", "richtung", "sens", "sentido", "方向")
    if title and _UP_OR_DOWN.fullmatch(key(next(filter(None, table.extras[title]), "none"))):
        table.extras[f"{title} of travel"] = cells = table.extras.pop(title)
        marks["direction"] = filled_down(cells)
    line = marks.groupby(list(marks), sort=False).ngroup().to_numpy()
    counted = pd.Series(table.figure("sequence"))
    if counted.notna().all() and pd.DataFrame({"line": line, "at": counted}).duplicated().any():
        marks["run"] = (counted.groupby(line).diff() < 0).groupby(line).cumsum()
    elif not name and len(km) and not np.nan_to_num(km[0]):
        starts = np.nan_to_num(km) == 0
        marks["run"] = np.cumsum(np.append(starts[:-1], False))
    return marks.groupby(list(marks), sort=False).ngroup().to_numpy()


def _turns(line: Array, km: Array) -> Array:
    """The rows whose km go against the way that their line mostly counts."""
    step = np.sign(np.diff(km, prepend=km[:1])) * (np.diff(line, prepend=-1) == 0)
    rising = np.bincount(line, step)[line] >= 0
    return np.where(rising, step < 0, step > 0)


def _are_steps(table: InputTable, line: Array, km: Array) -> bool:
    """A plain "distance" that starts at 0 and then goes up and down is from stop to stop."""
    title = table.headers["km"]
    firsts = np.diff(line, prepend=-1) != 0
    if not _MAY_BE_STEPS.search(key(title)) or km[firsts].any() or "cum" in key(title):
        return False
    long_enough = (np.bincount(line) > 2).sum()
    if 2 * len(set(line[_turns(line, km)])) <= long_enough:
        return False
    table.warn(
        "km-or-step",
        f"{title!r} goes up and down along the lines, so it is read as the distance from the row "
        "above",
        column=title,
        remedy=Remedy("If it is cumulative, use ", read_as("km", title), "."),
    )
    return True


def _warn_of_lone_stops(table: InputTable, line: Array) -> None:
    if (alone := np.bincount(line)[line] == 1).any():
        table.warn(
            "lone-station",
            f"{quoted(table.text('station')[alone][0])} is the only station "
            "of its line, and makes no link there. Check how the line is spelt.",
            rows=alone,
        )


def _tell_of_sorting(table: InputTable, line: Array, turns: Array) -> None:
    """In a table that is otherwise in order, a station out of order may be a typing error."""
    if turns.sum() <= max(1, len(line) / 10):
        table.warn(
            "out-of-order",
            f"{quoted(table.text('station')[turns][0])} is out of order on "
            "its line, and is put where its km say. If the km are wrong, mend them.",
            rows=turns,
        )


def _warn_of_returns(table: InputTable, line: Array) -> None:
    """Sorting would shuffle two lines of one name, or the two ways of a line, into each other."""
    stations = table.fields["station"]
    again = pd.DataFrame({"line": line, "station": stations}).duplicated().to_numpy()
    inner = np.diff(line, append=-1) == 0  # a ring ends where it starts
    if (returns := again & inner & (stations != np.roll(stations, 1))).any():
        table.warn(
            "station-twice",
            f"{quoted(stations[returns][0])} is on its line twice, at "
            "different km. If two lines or directions share the name, name them apart.",
            rows=returns,
        )
