"""Dates as people and spreadsheets write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, time, timedelta

from railflow.formats.sheet import quoted
from railflow.notation.spelling import key
from railflow.reading.tabular.table import InputTable

DAY_FIRST = "day first"
MONTH_FIRST = "month first"
ORDERS = DAY_FIRST, MONTH_FIRST
SERIALS = 20_000, 80_000  # a spreadsheet's day numbers for 1954 and 2119
FIRST_YEAR = 1950  # a spreadsheet shows a zero as a day of 1899, 1900 or 1904

_MONTHS = [
    "january januar janner janvier enero gennaio januari",
    "february februar fevrier febrero febbraio februari",
    "march marz maerz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august aout agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
]
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche"
)
_TIME = re.compile(
    r"(?:t|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m|uhr|h)?"
    r" ?(?:z|utc|gmt|[-+]\d\d(?::?\d\d)?)?$"
)
_FILLERS = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de|del|the|den|le)\b|[年月日년월일]")

Readings = dict[str, datetime]  # the moment under each order of day and month that gives one


def date_readings(text: str) -> Readings:
    """What a text can mean.

    >>> {order: str(day.date()) for order, day in date_readings("1/2/2027").items()}
    {'day first': '2027-02-01', 'month first': '2027-01-02'}
    """
    text = unicodedata.normalize("NFKC", text).casefold().strip()
    if re.fullmatch(r"\d{5}([.,]\d+)?", text, re.ASCII):
        serial = float(text.replace(",", "."))
        moment = datetime(1899, 12, 30) + timedelta(minutes=round(serial * 1440))
        return dict.fromkeys(ORDERS, moment) if SERIALS[0] <= serial <= SERIALS[1] else {}
    found = {}
    with suppress(ValueError):
        text, clock = _without_time(text)
        for order, (year, month, day) in _numbers(text).items():
            with suppress(ValueError):
                whole_year = int(year) + (2000 if len(year) == 2 else 0)
                found[order] = datetime.combine(datetime(whole_year, int(month), int(day)), clock)
    return found


def _without_time(text: str) -> tuple[str, time]:
    found = _TIME.search(text)
    if not found:
        return text, time()
    hour, minute, second = (int(each or 0) for each in found.groups()[:3])
    if found[4] in ("am", "pm"):
        hour = hour % 12 + (12 if found[4] == "pm" else 0)
    midnight = (hour, minute, second) == (24, 0, 0)
    return text[: found.start()], time(23, 59) if midnight else time(hour, minute, second)


def _numbers(text: str) -> dict[str, tuple[str, str, str]]:
    """The year, month and day under each order."""
    if compact := re.fullmatch(r"([12]\d{3})(\d\d)(\d\d)", text):
        return dict.fromkeys(ORDERS, (compact[1], compact[2], compact[3]))
    text = _FILLERS.sub(" ", text)
    parts = re.findall(r"\d+|[^\W\d_]+", text)
    if len(parts) == 4 and any(name.startswith(parts[0]) for name in _WEEKDAYS.split()):
        parts = parts[1:]
    if len(parts) != 3 or re.search(r"[^\w\s,./\-–'’]", text):
        return {}
    numbers = [part for part in parts if part.isdecimal()]
    if len(numbers) == 2:
        month = _month(next(part for part in parts if part not in numbers))
        day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
        found = dict.fromkeys(ORDERS, (year, month, day))
    elif len(parts[0]) == 4:
        found = dict.fromkeys(ORDERS, (parts[0], parts[1], parts[2]))
    else:
        one, other, year = parts
        found = {DAY_FIRST: (year, other, one), MONTH_FIRST: (year, one, other)}
    return {
        order: (year, month, day)
        for order, (year, month, day) in found.items()
        if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2
    }


def _month(word: str) -> str:
    """The number of the only month whose name starts so."""
    months = [
        str(number)
        for number, names in enumerate(_MONTHS, 1)
        if len(word) > 2 and any(name.startswith(key(word)) for name in names.split())
    ]
    return months[0] if len(months) == 1 else ""


def read_dates(table: InputTable, names: Iterable[str]) -> dict[str, list[datetime | str | None]]:
    """For each cell of these columns its moment, None if it is blank, or what is wrong with it.

    A column's own values decide between day-month and month-day. Where they cannot, a pattern in
    its header does, then the table's other dates.
    """
    names = [name for name in names if name in table.fields]
    known = {n: {text: date_readings(text) for text in table.fields[n] if text} for n in names}
    witnesses = {name: _witnesses(found) for name, found in known.items()}
    elsewhere = set().union(*witnesses.values())
    columns = {}
    for name, found in known.items():
        orders = {*witnesses[name]} or _stated_order(table.units.get(name, "")) or elsewhere
        doubtful = [text for text, each in found.items() if len(set(each.values())) > 1]
        if not orders and all(re.search(r"\d\. ?\d+\.", text) for text in doubtful):
            orders = {DAY_FIRST}  # nobody writes the month first with dots
        order = next(iter(orders)) if len(orders) == 1 else ""
        guessed = [] if witnesses[name] else [*doubtful]
        guessed += [text for text, each in found.items() if each and not re.search(r"\d{4}", text)]
        if guessed and (order or not doubtful):
            _tell_of_guess(table, name, guessed[0], order)
        meanings = {
            text: _meaning(each, order, witnesses[name], table.headers[name])
            for text, each in found.items()
        }
        columns[name] = [meanings.get(text) for text in table.fields[name]]
    return columns


def _tell_of_guess(table: InputTable, name: str, text: str, order: str) -> None:
    """Show how a date was read whose order or century its column leaves open."""
    header = table.headers[name]
    moment = _meaning(date_readings(text), order, {}, "")
    if isinstance(moment, datetime):
        finding = f"{quoted(text)} was read as {moment:%d %B %Y}, and the rest of the column alike"
    else:
        finding = "has years of two digits"
    table.note("date-assumed", f"{header} {finding}", column=header)


def _witnesses(found: dict[str, Readings]) -> dict[str, str]:
    """For each order, the first text that can be read in no other."""
    return {next(iter(each)): text for text, each in reversed(found.items()) if len(each) == 1}


def _stated_order(pattern: str) -> set[str]:
    """From a header such as `Start (dd/mm/yyyy)` or `Beginn (TT.MM.JJJJ)`."""
    if re.fullmatch("[dtj]+m+[yja]+", key(pattern)):
        return {DAY_FIRST}
    return {MONTH_FIRST} if re.fullmatch("m+d+y+", key(pattern)) else set()


def _meaning(found: Readings, order: str, witnesses: dict[str, str], header: str) -> datetime | str:
    moments = set(found.values())
    if not moments:
        return "is not a date. Write it as 2027-04-06."
    if len(witnesses) > 1 and (len(moments) > 1 or len(found) == 1):
        return (
            f"is in a column that has both the day first ({quoted(witnesses[DAY_FIRST])}) and the "
            f"month first ({quoted(witnesses[MONTH_FIRST])}). Write all its dates one way."
        )
    if len(moments) > 1 and not order:
        one, other = (f"{found[each].day} {found[each]:%B}" for each in ORDERS)
        return (
            f"is ambiguous: it can mean {one} or {other}, and no other date decides between "
            "day-month and month-day. Write the dates as 2027-04-06, or make the header "
            f"'{header} (dd/mm/yyyy)' or '{header} (mm/dd/yyyy)'."
        )
    moment = found.get(order) or moments.pop()
    if moment.year < FIRST_YEAR:
        return "is too early, and may be a spreadsheet's date for 0. Type the date, or nothing."
    return moment
