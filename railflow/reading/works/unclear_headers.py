"""Columns of a works table that mean one thing or another, by their cells and neighbours."""

import re
from collections.abc import Container, Iterable

from railflow.model.remedy import Remedy
from railflow.notation.clock import hours_in
from railflow.notation.spelling import key
from railflow.notation.units import split_unit
from railflow.reading.tabular.headers import claims
from railflow.reading.tabular.table import DASHES, InputTable, read_as
from railflow.reading.works.date_cells import date_readings
from railflow.reading.works.works_schema import DATES, KIND_WORDS, OF_NEW_LINES, WORKS
from railflow.wording import some

_DATE_HEADERS = {
    "start": re.compile("start|begin|from|^von|^ab$|debut|inicio|开始"),
    "end": re.compile("(?<!kal)(?<!cal)end|finish|until|^to|to$|^bis|^fin|结束"),
}
_OF_WINDOWS = re.compile("earl|late|fruh|spat|最")
_OF_HOURS = re.compile("possession|closed|closure|sperr")
_DATE_RANGE = re.compile(r"\s(?:[-–—]|to|bis)\s|[~～至]")
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:00)?( ?[-–] ?\d\d?:\d\d)?")


def settle_columns(table: InputTable, declined: Container[str]) -> None:
    """`declined` are the fields that the user has chosen to leave unread."""
    _settle_from_and_to(table)
    _adopt_dates(table, declined)
    _adopt_times(table, declined)
    _settle_link(table)
    _settle_new_lines(table)
    _tell_of_unused(table)


def _mostly_dates(cells: Iterable[str]) -> bool:
    """A plain number may be a spreadsheet's day, but is more likely an id."""
    dates = [not text.isdigit() and bool(date_readings(text)) for text in cells if text]
    return 2 * sum(dates) > len(dates)


def _settle_from_and_to(table: InputTable) -> None:
    """They may be dates, and then vaguer headers may hold the stations."""
    ends = {"from": "start", "to": "end"}
    has_dates = not table.fields.keys().isdisjoint(ends.values())
    if has_dates or not _mostly_dates([*table.text("from"), *table.text("to")]):
        return
    table.rename(ends)
    table.note("columns-read", "'from' and 'to' hold dates: read as start and end")
    for name in ends:
        if titles := [title for title in table.extras if name in claims(WORKS, title)]:
            _adopt(table, titles[0], name)


def _adopt_dates(table: InputTable, declined: Container[str]) -> None:
    """The only column of dates with a header such as "Planned start" is the start."""
    if {"earliest", "latest"} & table.fields.keys():
        return
    for name, phrase in _DATE_HEADERS.items():
        titles = [
            title
            for title, cells in table.extras.items()
            if phrase.search(key(title))
            and not _OF_WINDOWS.search(key(title))
            and _mostly_dates(cells)
        ]
        if len(titles) == 1 and name not in table.fields and name not in declined:
            _adopt(table, titles[0], name)


def _adopt(table: InputTable, title: str, name: str) -> None:
    table.adopt(title, WORKS[name], split_unit(title)[1])
    table.note("columns-read", f"read {title!r} as {name}", column=title)


def _adopt_times(table: InputTable, declined: Container[str]) -> None:
    """The only column that holds nothing but spans such as 22:00-05:00 has the hours."""
    titles = [
        title
        for title, cells in table.extras.items()
        if _OF_HOURS.search(key(title))
        and cells.any()
        and all(hours_in(text) for text in set(cells) - {"", *DASHES})
    ]
    if len(titles) == 1 and "hours" not in table.fields and "hours" not in declined:
        _adopt(table, titles[0], "hours")


def _settle_link(table: InputTable) -> None:
    """Beside the two stations of each row, a `line` is only the number of the whole line."""
    if "link" not in table.fields:
        return
    has_ends = (table.text("from") != "") & (table.text("to") != "") | (table.text("path") != "")
    is_vague = WORKS["link"].ranks.get(key(table.headers["link"]), 0) > 1
    if is_vague and has_ends[table.text("link") != ""].all():
        table.extras[table.headers["link"]] = table.fields.pop("link")


def _settle_new_lines(table: InputTable) -> None:
    """Unless a row builds a line, `id` names the works, and `length` is the user's own."""
    if any(KIND_WORDS.get(key(text)) == "new-line" for text in table.text("kind")):
        for title in [each for each in table.extras if re.match("(?i)max[_ ]", each)]:
            name = "_".join(re.sub(r"\(.*\)", "", title).lower().split())
            table.fields[name] = table.extras.pop(title)
            table.headers[name] = title
            table.units[name] = split_unit(title)[1]
    else:
        table.rename({"id": "name"})
        for name in table.fields.keys() & OF_NEW_LINES:
            table.extras[table.headers[name]] = table.fields.pop(name)


def _tell_of_unused(table: InputTable) -> None:
    """Works whose dates or hours go unread would all run at once, or all day."""
    if table.extras:
        table.note("columns-unused", f"not used: {some(sorted(map(repr, table.extras)), 20)}")
    is_dated = len(table.fields.keys() & {*DATES, "days"}) > 1
    for title, cells in table.extras.items():
        if not is_dated and _mostly_dates(_DATE_RANGE.split(text)[0] for text in cells):
            either = read_as("start"), " and ", read_as("end"), "."
            table.warn(
                "lookalike-column",
                f"column {title!r} holds dates, and is not used",
                column=title,
                remedy=Remedy("Give start and end a column each, or name them with ", *either),
            )
    timed = [title for title, cells in table.extras.items() if any(map(_is_time_of_day, cells))]
    if timed and "hours" not in table.fields:
        spans = [title for title in timed if any(map(hours_in, table.extras[title]))]
        option = read_as("hours", spans[0] if spans else "HEADER")
        table.warn(
            "lookalike-column",
            f"the times of day in {some([*map(repr, timed)])} are not used, so works last whole "
            "days",
            column=timed[0],
            remedy=Remedy("For a part of each day, give the column hours, or use ", option, "."),
        )


def _is_time_of_day(text: str) -> bool:
    return bool(_TIME_OF_DAY.fullmatch(text) or hours_in(text))
