"""The columns of a works table, and events written as one."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from railflow.events.amounts import amount_text
from railflow.events.kinds import KINDS
from railflow.notation.spelling import key
from railflow.reading.schema import END_PLACES, LINKS, START_PLACES
from railflow.reading.tabular.column_checks import flag
from railflow.reading.tabular.table import Field, TableKind

DATES = ("start", "end", "earliest", "latest")
LISTS = ("link", "path", "station", "after", "allows", "provides")
OF_NEW_LINES = (
    "id",
    "length",
    "capacity",
    "direction",
    "allows",
    "provides",
    "cost_factor",
    "toll",
)
KIND_WORDS = {key(kind): kind for kind in KINDS} | {
    **dict.fromkeys(("closed", "close", "fullclosure", "totalclosure", "blockade"), "closure"),
    **dict.fromkeys(("sperrung", "totalsperrung", "vollsperrung", "fermeture", "封锁"), "closure"),
    **dict.fromkeys(("cut", "partialclosure", "restriction", "instandhaltung"), "maintenance"),
    # These say only that a part is lost. The row's cut or hours say how much.
    **dict.fromkeys(("singlelineworking", "singletrackworking", "slw"), "maintenance"),
    **dict.fromkeys(("nightclosure", "nightpossession", "nightworks", "天窗"), "maintenance"),
    **dict.fromkeys(("teilsperrung", "nachtsperrung", "eingleisigerbetrieb"), "maintenance"),
    **dict.fromkeys(("lineclosure", "completeclosure", "fullblockade", "totalblockade"), "closure"),
    **dict.fromkeys(("highspeed", "highspeedrail", "highspeedline"), "hsr"),
}

# fmt: off
WORKS = TableKind(
    "works",
    Field("name", "What the works are called",
          spellings="work_name works_name project_name event_name title Bezeichnung nom "
           "nombre 名称 项目名称 施工名称",
           vague="works work project Projekt projet Baustelle Massnahme 项目 task task_name "
           "possession | description label",
           verbatim=True),
    Field("kind",
          "`closure`, `maintenance`, `expansion`, `hsr` or `new-line`. A cut or hours "
          "imply maintenance",
          spellings="event_kind event_type kind_of_work",
           vague="type Art Typ 类型 closure_type possession_type"),
    Field("link", "A link, by its id or its two stations",
          spellings="links link_id section_id 区间 区段",
           vague="section line segment Strecke Abschnitt ligne tronçon tramo 线路", verbatim=True),
    Field("path", "Every link on the way over these stations",
          spellings="way", vague="route 径路", verbatim=True),
    Field("from", "With `to`, in place of a path",
          spellings=LINKS["from"].spellings,
           vague=f"from_station start_station from_name {START_PLACES}",
           verbatim=True, dates=True),
    Field("to", spellings=LINKS["to"].spellings,
           vague=f"to_station end_station to_name {END_PLACES} bis",
           verbatim=True, dates=True),
    Field("station", "A station or yard",
          spellings="stations yard Bahnhof gare 车站", verbatim=True),
    Field("area", verbatim=True),
    Field("one_way", check=flag, default=False),
    Field("cut",
          "The capacity lost: an amount, such as `15 trains/day`, or a share, such as "
          "`50%`",
          spellings="capacity_cut capacity_reduction reduction_of_capacity capacity_loss "
           "reduction Reduktion cut_percent cut_share 能力折减"),
    Field("hours",
          "In place of cut: the hours of each day that it is closed, as `7` or "
          "`22:00-05:00`",
          spellings="hours_per_day hours_a_day hours_day hours_closed closed_hours "
           "Stunden heures horas 小时 天窗", dates=True),
    Field("gain", "The capacity gained",
          spellings="capacity_gain"),
    Field("start", "The first day. Two of start, end and days fix the dates",
          spellings="start_date date_from from_date starts begin begin_date first_day "
           "start_day date_start valid_from Beginn Startdatum Datum_von Baubeginn début "
           "date_de_début inicio fecha_inicio 开始 开始日期 开工日期", dates=True),
    Field("end", "The last day",
          spellings="end_date date_to to_date ends finish finish_date last_day end_day "
           "date_end until valid_to Ende Enddatum Datum_bis Bauende fin date_de_fin fecha_fin "
           "结束 结束日期 完工日期", dates=True),
    Field("days", "How long the works last",
          spellings="duration duration_days duration_in_days number_of_days Tage Dauer "
           "jours durée días 天数 工期"),
    Field("earliest", "With days and latest: the first day on which they may start",
          spellings="earliest_start earliest_date earliest_day earliest_start_date "
           "not_before window_start frühestens frühester_Beginn au_plus_tôt 最早 最早开始",
           dates=True),
    Field("latest", "The last day on which they may still run",
          spellings="latest_end latest_finish latest_date latest_day latest_end_date "
           "deadline not_after window_end spätestens spätestes_Ende au_plus_tard 最晚 最晚结束",
           hints="lateststart", dates=True),
    Field("crew", "Works of one crew never share a day",
          spellings="gang Kolonne équipe 班组", vague="team", verbatim=True),
    Field("after", "The works that must have ended before",
          spellings="predecessor predecessors depends_on follows Vorgänger après",
           verbatim=True),
    *(Field(name, verbatim=True) for name in OF_NEW_LINES),
    titles="events programme program possessions closures schedule calendar Baustellen 施工",
)
# fmt: on


def works_frame(
    events: Sequence[dict[str, Any]], unit: str = "tons", own: Sequence[Mapping[str, str]] = ()
) -> pd.DataFrame:
    """Events, as `to_dict` gives them, in a table that reads back as the same events.

    `own` has the user's own cells for each event, which follow under their headers.
    """
    rows = [{name: _cell(name, value, unit) for name, value in each.items()} for each in events]
    used = dict.fromkeys(name for row in rows for name in row)
    titles = [name for name in WORKS | used if name in used]
    title_by_key = {key(title): title for title in titles}
    for header in dict.fromkeys(header for cells in own for header in cells):
        title = title_by_key.get(key(header), header)
        # A column such as `id` serves new lines, and is the user's own in the other rows.
        if title in titles and title not in OF_NEW_LINES:
            title = f"own {header}"
        if title not in titles:
            titles.append(title)
        for row, cells in zip(rows, own, strict=True):
            row.setdefault(title, cells.get(header, ""))
    return pd.DataFrame([[row.get(name, "") for name in titles] for row in rows], columns=titles)


def _cell(column: str, value: Any, unit: str) -> Any:
    if column == "area":
        return value.get("file") or value["polygons"]
    if column in LISTS:
        names = [value] if isinstance(value, str) else value
        separator, others = (">", "|→") if column == "path" else ("|", "")
        plain = not any(sign in name for name in names for sign in f"[{separator}{others}")
        return separator.join(names) if plain else json.dumps(names, ensure_ascii=False)
    if column in ("cut", "gain") and isinstance(value, float) and 0 < value <= 1:
        return f"{value!r} {amount_text(value, unit).split()[1]}"  # or it would read as a share
    return value
