"""From the rows of a works table to the keys of their events."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from railflow.errors import Findings
from railflow.events.kinds import KINDS
from railflow.formats.sheet import Date, quoted
from railflow.model.notice import Notice
from railflow.model.remedy import Remedy
from railflow.notation.spelling import BECAME_DATE, fold, key
from railflow.reading.station_directory import ARROW
from railflow.reading.tabular.table import DASHES, InputTable, read_as
from railflow.reading.works.date_cells import read_dates
from railflow.reading.works.figure_cells import AMOUNTS, Figure, read_numbers
from railflow.reading.works.listing import Entry, Listing
from railflow.reading.works.unclear_headers import settle_columns
from railflow.reading.works.works_file import load_works_table
from railflow.reading.works.works_schema import DATES, KIND_WORDS, LISTS, OF_NEW_LINES, WORKS
from railflow.wording import some

_FIGURES = (*AMOUNTS, "hours", "days", "length", "cost_factor", "toll")
_AREA = re.compile(r"\.((geo)?json|shp|gpkg|zip|km[lz])\b|POLYGON\s*[ZM]*\s*\(", re.IGNORECASE)


def read_works(path: Path, **options: Any) -> Listing:
    """Read a works table, with the options of `load_works_table`."""
    findings = Findings()
    table, reading = load_works_table(path, findings, **options)
    _keep_own_area(table)
    headers = dict(table.headers)
    chosen = options.get("columns", {})
    settle_columns(table, [name.split(".")[-1] for name, title in chosen.items() if not title])
    figures = [name for name in table.fields if name in _FIGURES or name.startswith("max_")]
    parsed: dict[str, Sequence[Any]] = {
        **read_dates(table, DATES),
        **read_numbers(table, figures, options.get("decimal")),
        "one_way": [each or None for each in table.values("one_way").tolist()],
    }
    entries = [_entry(table, index, parsed).with_area(path) for index in range(len(table))]
    if not entries:
        table.refuse("empty-table", "there is no event. Add a row for each work.")
    met = [str(condition) for condition in reading.rows.used]
    return Listing(path.stem, path, entries, findings, headers, [*table.extras], met)


def _keep_own_area(table: InputTable) -> None:
    """Many lists have a column Area for the region in which the works lie."""
    if "area" in table.fields and not any(map(_AREA.search, table.fields["area"])):
        table.extras[table.headers.pop("area")] = table.fields.pop("area")


def _entry(table: InputTable, index: int, parsed: Mapping[str, Sequence[Any]]) -> Entry:
    """One row. `parsed` has the values of the columns that hold dates and figures."""
    row = table.rows[index]
    own = {title: str(cells[index]) for title, cells in table.extras.items()}
    entry = Entry(f"row {row}", {}, row=row if isinstance(row, int) else None, own=own)
    typed = {name: cells[index] for name, cells in table.fields.items() if cells[index]}
    kind = KIND_WORDS.get(key(typed.get("kind", "")))
    for name, text in typed.items():
        header = table.headers[name]
        if kind != "new-line" and (name in OF_NEW_LINES or name not in WORKS):
            own[str(header)] = str(text)
            continue
        if text in DASHES:
            continue
        value = parsed[name][index] if name in parsed else _text(name, text)
        if name in ("from", "to") and type(text) is Date:
            entry.faults.append(_fault(header, text, BECAME_DATE))
        elif name in parsed and isinstance(value, str):
            entry.faults.append(_fault(header, text, value))
        elif value is not None:
            entry.keys[name] = value.value if isinstance(value, Figure) else value
    _settle_kind(table, index, entry, kind)
    return replace(entry, lack=_lack(entry.keys, typed))


def _fault(header: str, text: str, what: str, remedy: Remedy | None = None) -> Notice:
    text = f"{header} {quoted(text)} {what}"
    return Notice(text, warning=True, code="bad-value", column=str(header), remedy=remedy)


def _settle_kind(table: InputTable, index: int, entry: Entry, kind: str | None) -> None:
    """A type of works that is not known is a cut, if the row says how much is lost."""
    if "kind" not in entry.keys:
        return
    typed = entry.keys["kind"]
    header = table.headers["kind"]
    says_loss = not entry.keys.keys().isdisjoint(("cut", "hours"))
    if kind is None and says_loss:
        kind = "maintenance"
        table.warn(
            "unknown-kind",
            f"{header} {quoted(typed)} is not known, and is read as a cut by the figure of its row",
            rows=table.fields["kind"] == table.fields["kind"][index],
            column=header,
        )
    if kind is None:
        remedy = Remedy(
            f"Use one of {some([*KINDS])}, give the row a cut or hours, or leave the column "
            "unread with ",
            read_as("kind", ""),
            ".",
        )
        entry.faults.append(_fault(header, typed, "is unknown.", remedy))
        return
    if kind == "maintenance" and not says_loss and key(typed) != kind and not entry.faults:
        remedy = Remedy("Give the row a cut, such as 50%, or hours, such as 22:00-05:00.")
        entry.faults.append(_fault(header, typed, "does not say how much is lost.", remedy))
    entry.keys["kind"] = kind
    if kind == "closure":
        _settle_closure(entry.keys)


def _text(name: str, text: str) -> str | list[str]:
    if name == "area":
        return text
    if name not in LISTS:
        return fold(text) if name == "direction" else " ".join(text.split())
    if text.startswith("["):
        with suppress(ValueError, RecursionError):
            return [*json.loads(text)]
    separators = [ARROW.pattern, "[,;，|]", r"\s[-–—]\s", "[-–—]"] if name == "path" else [r"\|"]
    parts = next((re.split(each, text) for each in separators if re.search(each, text)), [text])
    return [" ".join(part.split()) for part in parts if part.strip()]


def _settle_closure(keys: dict[str, Any]) -> None:
    """A list with a column of cuts or hours fills it in for its closures too."""
    if keys.get("cut") == "100%":
        del keys["cut"]
    if keys.get("hours") == 24:
        del keys["hours"]
    if "hours" in keys and "station" not in keys:
        keys["kind"] = "maintenance"


def _lack(keys: Mapping[str, Any], typed: Mapping[str, str]) -> str:
    """Why a row is no work on a line, as many rows of a published list are not."""
    if not keys.keys() & {"link", "path", "station", "area"}:
        if not typed.keys() >= {"from", "to"}:
            return "no line is named (by link, path, or both from and to)"
        if fold(typed["from"]) == fold(typed["to"]):
            return "no line is named: from and to are the same station"
    if not typed.keys() & {"kind", "cut", "hours", "gain"}:
        return "nothing says what happens to the line (no kind, cut or hours)"
    return ""
