"""The columns of a line table, and how it is told from a table of links."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from railflow.formats.sheet import Sheet
from railflow.model.routes import Array
from railflow.notation.spelling import key
from railflow.reading.schema import LINKS
from railflow.reading.tabular.header_rows import TITLE_ROWS
from railflow.reading.tabular.headers import ColumnChoice, Header, read_header
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.sheet_to_table import find_header
from railflow.reading.tabular.table import Field, TableKind

# fmt: off
STOPS = TableKind(
    "stops",
    Field("line", "The line. A blank continues the row above",
           "line_id line_no line_nr line_number line_code Linie Liniennummer Streckennummer "
           "Strecke_Nr code_ligne 线路编号 线路代码 线号",
           "Strecke ligne línea ramal 线路 线别 | line_name Linienname Streckenname 线名 线路名称 "
           "线路名 lib_ligne corridor subdivision railway route route_id route_no route_name",
           verbatim=True, dates=True),
    Field("train", "In place of line, in a list of trains' stops",
           "train_no train_number train_id trip_id 车次 Zugnummer Zug_Nr",
           "trip service Zug tren | train_name", verbatim=True, dates=True),
    Field("station", "The station's id",
           "station_id station_code stop_id stop_code 车站编号 车站代码 电报码 Kürzel Abkürzung "
           "code_gare code_uic Kuerzel Abkuerzung",
           "stop Bahnhof Betriebsstelle Betriebspunkt Haltestelle gare estación parada 车站 站点 "
           "operating_point | code node node_id location place",
           required=True),
    Field("station_name", "Its name, which serves as the id where there is none",
           "stop_name 站名 车站名称 车站名 站点名称 Stationsname Bahnhofsname nom_gare",
           "Bahnhof Betriebsstelle Betriebspunkt Haltestelle gare estación 车站 | station stop "
           "name 名称 nom nombre libellé Bezeichnung",
           verbatim=True),
    Field("km", "The station's distance along the line: `12.5`, `K12+500` or `7m 62ch`",
           "chainage cumulative cumulative_distance cum cum_distance kilometrage kilometre_post "
           "km_post milepost mp pk Kilometrierung Streckenkilometer 累计里程 中心里程 里程标 "
           "point_kilométrique punto_kilométrico progresiva distance_from_origin "
           "distance_from_start shape_dist_traveled km_l",
           "里程 营业里程 运价里程 mileage position | distance dist 距离 Entfernung distancia",
           measure="length"),
    Field("step", "In place of km, the distance from the row above",
           "distance_from_previous 站间距离 站间里程 站间距 区间里程 区间距离 Abstand",
           measure="length"),
    Field("sequence", "The order of the stations on a line, where the km do not give it",
           "seq stop_sequence order stop_order stop_no 站序 顺序 Reihenfolge ordre orden",
           measure="number"),
    stand_ins={"station": "station_name"},
)
# fmt: on

# For headers that are phrases, such as "Kilometry of the operating point". The first match counts.
_PLACE = "(station|stop|operatingpoint|betriebs|bahnhof|haltestelle|gare|estacion|站)"
_PHRASES = {
    "step": "(dist|km|mile).*(prev|last|between)",
    "km": "kilomet|chainage|milepo|cumul|acumul|^km|km$|里程|公里|dist.*(from|desde|depuis)",
    "station": f"(abbrev|abk|code|codigo|kurz).*{_PLACE}|{_PLACE}.*(abbrev|code|kurzel)",
    "station_name": f"(name|nom).*{_PLACE}|{_PLACE}.*(name|名)",
    "line": "^(line|linie|ligne|strecke)|(line|linie|ligne|linea|strecke)$|线路",
}
_IN_PLACE_OF = {"line": "train", "km": "step", "step": "km"}
_ENDS = re.compile("from|origin|source|dest|start|end|^to|[起终止发到]")
_SAMPLE = 2000  # rows, from which the kind of a table is judged


@dataclass(frozen=True)
class StopColumns:
    top: int  # the header's row
    columns: dict[str, int]
    choice: ColumnChoice  # the user's own, and what was found beyond the known headers

    @property
    def measure(self) -> str:
        """The column that places a stop on its line. Without km, its number has to do."""
        of_lines = "line" in self.columns and "train" not in self.columns
        fields = ("km", "step", "sequence") if of_lines else ("km", "step")
        return next((name for name in fields if name in self.columns), "")


def layout(sheet: Sheet, reading: Reading) -> StopColumns | None:
    """None unless the sheet lists stations with their km."""
    if sheet.dialect or not len(sheet.rows):
        return None
    top, links = find_header(sheet, LINKS, reading)
    if not set(LINKS.ends) & set(links.lacks):
        return _stop_list(sheet, top, links, reading.columns)
    for top, row in enumerate(sheet.cells[:TITLE_ROWS].tolist()):
        found = _layout(top, row, reading.columns, {})
        if "station" in found.columns and found.measure:
            insisted = reading.columns.entry(STOPS, "station")
            return None if not insisted and _names_two_stations(sheet, found) else found
    return None


def _layout(top: int, row: list[str], choice: ColumnChoice, found: dict[str, str]) -> StopColumns:
    codes = [title for title in row if STOPS["station"].ranks.get(key(title)) == 1]
    if codes:  # beside station_id, a plain "station" is the name
        found = {"station": codes[0]} | found
    columns = read_header(STOPS, row, ColumnChoice(found | choice.chosen)).columns
    for name, phrase in _PHRASES.items():
        if {name, _IN_PLACE_OF.get(name)} & {*columns, *found}:
            continue
        taken = {*(row[column] for column in columns.values()), *found.values()}
        for title in row:
            names_an_end = name not in ("km", "step") and _ENDS.match(key(title))
            is_free = title not in taken and len(title) <= 80 and not names_an_end
            if is_free and re.search(phrase, key(title)):
                found = found | {name: title}
                break
    choice = ColumnChoice(found | choice.chosen, choice.used)
    return StopColumns(top, read_header(STOPS, row, choice).columns, choice)


def _names_two_stations(sheet: Sheet, found: StopColumns) -> bool:
    """Links with an unknown header for one end must not pass for a line table."""
    body = sheet.cells[found.top + 1 : found.top + 1 + _SAMPLE]
    stations = body[:, found.columns["station"]]
    known = set(stations) - {""}
    for column in set(range(body.shape[1])) - set(found.columns.values()):
        cells = body[:, column]
        others = {text for text, own in zip(cells, stations, strict=True) if text != own}
        if len(others & known) > len(known) / 2:
            return True
    return False


def _stop_list(sheet: Sheet, top: int, links: Header, choice: ColumnChoice) -> StopColumns | None:
    """In a list of stops, from and to are the termini, and another column runs between them."""
    if not set(LINKS.ends) <= links.columns.keys():
        return None
    ends = [links.columns[name] for name in LINKS.ends]
    body = sheet.cells[top + 1 : top + 1 + _SAMPLE]
    row = sheet.cells[top].tolist()
    if len(pd.DataFrame(body[:, ends]).drop_duplicates()) >= 0.75 * len(body):
        return None
    found = _layout(top, row, choice, {})
    named = [found.columns[n] for n in ("station", "station_name") if n in found.columns]
    if named and _counts_up(body, ends, found.columns):
        return found
    for column in dict.fromkeys([*named, *range(len(row))]):
        if column not in ends and _runs_between(body[:, column], body[:, ends]):
            if column not in named:
                found = _layout(top, row, choice, {"station": row[column]})
            return found if found.measure else None
    return found if _counts_up(body, ends, found.columns) else None  # whose error asks for stations


def _counts_up(body: Array, termini: list[int], columns: dict[str, int]) -> bool:
    """Do rows with the same termini mostly start at km 0, and then go from stop to stop?"""
    marks = [columns[name] for name in ("station", "sequence") if name in columns]
    if "km" not in columns or not marks:
        return False
    keys = [columns[name] for name in ("train", "line") if name in columns] or termini
    runs = pd.DataFrame(body).groupby(keys, sort=False)
    from_zero = runs[columns["km"]].agg(lambda km: km.str.fullmatch(r"[0.,]*").sum() == 1)
    moving = runs[marks].nunique().max(axis=1) > runs.size().clip(lower=2) / 2
    fixed = runs[termini].nunique().min(axis=1) == 1
    return bool((from_zero & moving & fixed).mean() >= 0.5)


def _runs_between(stations: Array, termini: Array) -> bool:
    """Do most pairs of termini have both a row at the one and a row at the other?"""
    at = pd.DataFrame(termini == stations[:, None]).groupby(list(termini.T)).any()
    return bool(np.mean(at.all(axis=1)) >= 0.5) and (stations != "").any()
