"""Units that stand apart from their header: in a title, a second header row or a column.

Each adds to what the header says, so "Volume (per day)" above "kt" is kt a day. Where they
contradict each other the whole is not understood, and is refused when the figures are converted.
"""

import re

import numpy as np

from railflow.formats.sheet import quoted
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.prices import currency_code
from railflow.notation.spelling import fold, key
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.row_choice import keeping
from railflow.reading.tabular.table import DASHES, InputTable, with_unit
from railflow.wording import some

_UNIT_WORD = "units?(?:of)?(?:measure(?:ment)?)?|uom|einheit|unite|unidade?|单位"
_UNIT_HEADER = re.compile(f"(?P<before>.*?)(?:{_UNIT_WORD})")
_MULTIPLIERS = ("unitmult", "unitmultiplier")  # of SDMX: a power of ten
_PERIOD_HEADERS = ("period", "per", "freq", "frequency", "timeunit")


def _measured(table: InputTable) -> list[str]:
    return [name for name in table.fields if table.kind[name].measure in ("length", "flow")]


def _is_unit_of(measure: str, text: str) -> bool:
    """Stricter than for a header, where the place already says that a unit is meant."""
    flow = units.flow(text) if measure == "flow" else None
    if flow is not None:
        return bool(flow.counts) and not readings(text) and key(text) != "k"
    return units.is_unit(measure, text)


def _may_be_in(table: InputTable, name: str, text: str) -> bool:
    """A unit for a whole table says nothing of its trains, unless it counts them."""
    counts_trains = units.stated_flow(text).counts == "train"
    return _is_unit_of(table.kind[name].measure, text) and (name != "trains" or counts_trains)


def _add_unit(table: InputTable, name: str, text: str) -> None:
    """Join a unit to the header's, unless it only spells that in another way."""
    own = table.units.get(name, "")
    if own and table.kind[name].measure == "flow":
        stated = units.stated_flow(own)
        added = units.stated_flow(text)
        if (stated.counts, stated.scale) == (added.counts, added.scale):
            if added.period not in ("", stated.period):
                table.units[name] = f"{own}/{added.period}"
            return
    elif units.kilometres(own) and units.kilometres(own) == units.kilometres(text):
        return
    table.units[name] = units.joined(text, own)


def take_unit_row(table: InputTable) -> Array:
    """Take the units from a second header row such as `, , km, t/day`, and return which it is."""
    is_unit_row = np.zeros(len(table), bool)
    if not len(table):
        return is_unit_row
    first = {name: cells[0].strip("()[]（）") for name, cells in table.fields.items()}
    stated = {
        name: text
        for name, text in first.items()
        if table.kind[name].measure and text not in ("", *DASHES)
    }
    has_units = any(
        _is_unit_of(table.kind[name].measure, stated.get(name, "")) for name in _measured(table)
    )
    if has_units and not any(map(readings, stated.values())):
        is_unit_row[0] = True
        for name, text in stated.items():
            _add_unit(table, name, text)
        table.units.update({t: cells[0].strip("()[]（）") for t, cells in table.extras.items()})
    return is_unit_row


def take_unit_columns(table: InputTable, reading: Reading) -> None:
    """Columns that say kt, mi, week or EUR. Each is used up, so that it is never applied twice."""
    for title in sorted(table.extras, key=lambda title: key(title) in _MULTIPLIERS):
        word = key(title)
        of_units = _UNIT_HEADER.fullmatch(word)
        if not (of_units or word in (*_MULTIPLIERS, *_PERIOD_HEADERS, "currency")):
            continue
        stated = sorted({fold(text): text for text in set(table.extras[title]) if text}.values())
        if not stated or (word in _MULTIPLIERS and stated == ["0"]):
            continue
        if word in _PERIOD_HEADERS:
            names = _with_period(table, stated)
        elif of_units:
            names = _with_unit(table, of_units["before"], stated)
        elif word == "currency":
            names = _with_currency(table, stated)
        else:
            names = _measured(table)[:1]
        names = [name for name in names if not reading.columns.gives_unit(table, name)]
        counts_things = word.endswith("units") and all(map(readings, stated))
        if names and not counts_things:
            _take_unit_column(table, title, names, stated, reading)


def _with_period(table: InputTable, stated: list[str]) -> list[str]:
    flows = [name for name in table.fields if table.kind[name].measure == "flow"]
    return flows if all(map(units.period, stated)) else []


def _with_currency(table: InputTable, stated: list[str]) -> list[str]:
    """One currency for all rows changes nothing."""
    several = len({currency_code(text) or fold(text) for text in stated}) > 1
    return [name for name in table.fields if several and table.kind[name].measure == "cost"]


def _with_unit(table: InputTable, before: str, stated: list[str]) -> list[str]:
    """The fields that a column such as `unit`, `length_unit` or `business_unit` is the unit of."""
    fitting = [n for n in _measured(table) if any(_may_be_in(table, n, text) for text in stated)]
    with_figures = [name for name in table.fields if table.kind[name].measure]
    named = [
        name
        for name in with_figures
        if before and (before in table.kind[name].ranks or before == key(table.headers[name]))
    ]
    if before in ("cost", "price"):
        named = [name for name in with_figures if table.kind[name].measure == "cost"]
    if named or fitting or before:
        return named or fitting
    # A bare `unit` that is not understood is still about the table's main figure.
    return [name for name in _measured(table) if not table.units[name]][:1]


def _take_unit_column(
    table: InputTable, title: str, names: list[str], stated: list[str], reading: Reading
) -> None:
    """Apply a column to these fields, or say why it cannot be."""
    name = names[0]
    if key(title) in _MULTIPLIERS and stated in (["3"], ["6"]):
        table.units[name] = f"{10 ** int(stated[0])} {table.units[name]}".strip()
        del table.extras[title]
        return
    is_period = key(title) in _PERIOD_HEADERS
    is_plain = not is_period and _may_be_in(table, name, stated[0])
    is_checked_later = is_period or name not in _measured(table)
    # Beside a stated version, what earlier releases kept as the user's own stays so.
    stays_own = reading.version is not None and not is_plain
    tell = table.warn if stays_own else table.refuse
    if len(stated) > 1:
        tell(
            "several-units",
            f"column {title!r} gives the {name} several units ({some(stated)})",
            column=title,
            remedy=Remedy(
                "Convert the rows to one, or keep those of one with ",
                keeping(table, (title, stated[:1])),
                ". If the column is no unit, name the unit as in ",
                with_unit(table, name),
                ".",
            ),
        )
    elif stays_own or not (is_plain or is_checked_later):
        tell(
            "unknown-unit",
            f"column {title!r} says {quoted(stated[0])}, which is not understood as the unit of "
            f"{table.headers[name]!r}",
            column=title,
            remedy=Remedy("Name the unit, as in ", with_unit(table, name), "."),
        )
    else:
        for each in names:
            _add_unit(table, each, f"per {units.period(stated[0])}" if is_period else stated[0])
        table.labelled.update(names)
        table.note("unit-column", f"read {title!r} as the unit of the {name}", column=title)
        del table.extras[title]


def take_title_units(table: InputTable, titles: list[str]) -> None:
    """From titles such as `Lengths in miles`, `Flows (kt/year)` or `单位：万吨`."""
    for title in filter(None, titles):
        parts = [part.strip(" .") for part in re.split(r"[()\[\]（）:：,;，；、]|\bin\b", title)]
        is_understood = False
        for name in _measured(table):
            stated = [part for part in parts if _may_be_in(table, name, part)]
            is_understood = is_understood or bool(stated)
            own = table.units[name]
            only_a_period = table.kind[name].measure == "flow" and not units.stated_flow(own).counts
            if stated and (not own or only_a_period) and len(title) > 1:
                _add_unit(table, name, stated[0])
                table.note("unit-in-title", f"by the title, the {name} is in {stated[0]}")
        if not is_understood:
            _warn_of_unread_title(table, title)


def _warn_of_unread_title(table: InputTable, title: str) -> None:
    scales = "thousands?|millions?|billions?|lakhs?|crores?|tausend|tsd|mio|1?[,']?000s?|miles"
    names_a_unit = re.search(rf"(?i)^(units?|einheit) ?:|\b({scales})\b|[万亿][吨元]", title)
    without_unit = [name for name in _measured(table) if not table.units[name]]
    if names_a_unit and without_unit:
        table.warn(
            "unit-in-title",
            f"the title {quoted(title)} may name a unit, which is not applied",
            remedy=Remedy("Name it as in ", with_unit(table, without_unit[0]), "."),
        )
