"""An OpenStreetMap extract as two layers: its tracks with railflow's columns, and its stations."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from railflow.errors import InputError
from railflow.formats.features import LINES, POINTS, USUAL
from railflow.formats.osm import TAGS, Extract, NamedPoint, Way
from railflow.formats.sheet import Number, Sheet, cell
from railflow.model.remedy import Option, Remedy
from railflow.notation import units
from railflow.reading.draft import Draft
from railflow.reading.gis.ground import Ground
from railflow.reading.gis.line_geometry import Polylines
from railflow.reading.gis.osm_tracks import Run, runs_of_track
from railflow.reading.gis.points import STATION_REACH
from railflow.reading.schema import LINKS
from railflow.reading.tabular.sheet_to_table import MADE
from railflow.wording import count, some

CREDIT = "© OpenStreetMap contributors, ODbL"
Tags = dict[str, str]

_ELECTRIFIED = {"yes", "contact_line", "rail", "4th_rail", "ground-level_power_supply"}
_KEPT_TAGS = ("railway", "usage", "service", "voltage", "frequency", "ref")
_LABELS = ("name", "operator")  # a link may run on where only these change
_SPEED = re.compile(r"(\d+(?:\.\d+)?) ?(\D*)")


def layers(sheet: Sheet, draft: Draft) -> list[Sheet]:
    """A layer of lines and, if there are named stations by them, a layer of points."""
    extract: Extract = sheet.facts["extract"]
    chosen = _chosen_ways(sheet, draft)
    ways = [extract.ways[number - 1] for number in chosen.rows[1:]]
    tags = [dict(zip(TAGS, row, strict=True)) for row in chosen.cells[1:].tolist()]
    traits = [_traits(each) for each in tags]
    runs = runs_of_track(ways, [tuple(each.values()) for each in traits], extract.crossings)
    if not runs:
        raise InputError(f"{sheet.place} has ways without their nodes. Export it with them.")
    if cut_off := sum(np.isnan(way.points).any() for way in ways):
        draft.findings.note(
            f"{sheet.place} lacks some nodes of {count(cut_off, 'way')}, as at the edge of an "
            "extract. The track ends there"
        )
    draft.settings = {"turns": "angles", "credit": CREDIT} | draft.settings
    draft.findings.note(
        f"{sheet.place}: each track is a link, so a double line is two, and sharp turns are "
        f"reversals. Data {CREDIT}",
        code="each-track-a-link",
        remedy=Remedy("To close all tracks of a line, use ", Option("area"), "."),
    )
    records = []
    for run in runs:
        labels = {tag: tags[run.way][tag] for tag in _LABELS}
        records.append({"id": f"w{ways[run.way].id}"} | traits[run.way] | labels)
    lines = _layer(sheet.place, LINES, records, [run.points for run in runs])
    end_nodes = [(run.start, run.end) for run in runs]
    lines = replace(lines, facts={**lines.facts, "end_nodes": end_nodes})
    places = _places_for(ways, {each["railway"] for each in tags}, extract.places)
    is_main = [not tags[run.way]["service"] for run in runs]
    return [lines, *_stations(sheet.place, places, runs, is_main, draft)]


def _chosen_ways(sheet: Sheet, draft: Draft) -> Sheet:
    """Those that meet the user's conditions. Unless these name `railway`, that must be rail."""
    kept = np.ones(len(sheet.rows), bool)
    if not draft.rows.names(LINKS, "railway"):
        kept[1:] = _only_rail(sheet, draft)
    sheet = _with_rows(sheet, kept)
    return _with_rows(
        sheet, np.append(True, draft.rows.kept_in_sheet(sheet, LINKS, draft.findings))
    )


def _with_rows(sheet: Sheet, kept: np.ndarray) -> Sheet:
    return Sheet(sheet.place, sheet.cells[kept], sheet.rows[kept], sheet.widths[kept])


def _only_rail(sheet: Sheet, draft: Draft) -> np.ndarray:
    """For each way: is it railway=rail? A notice says what else there is."""
    kinds = sheet.cells[1:, TAGS.index("railway")]
    others = Counter(kinds[kinds != "rail"].tolist())
    listed = some([f"{number:,} {kind}" for kind, number in others.most_common()])
    likeliest = next((kind for kind, _ in others.most_common(1)), "")
    wanted = f"rail|{likeliest}" if "rail" in kinds else likeliest
    remedy = Remedy("To read others, use ", Option("where", f"railway={wanted}"), ".")
    if "rail" not in kinds:
        if not others:
            raise InputError(f"{sheet.place} has no railway track. Take another extract.")
        raise InputError(f"{sheet.place} has no railway=rail, only ways of {listed}", remedy=remedy)
    if others:
        draft.findings.note(
            f"{sheet.place}: only railway=rail is read, and not the other ways ({listed})",
            code="ways-not-read",
            remedy=remedy,
        )
    return kinds == "rail"


def _traits(tags: Tags) -> Tags:
    """The columns that must be the same all along a link."""
    gauges = [gauge.strip() for gauge in tags["gauge"].split(";")]
    is_electric = not _ELECTRIFIED.isdisjoint(tags["electrified"].split(";"))
    columns = {
        "allows": "|".join(sorted(filter(None, gauges))),
        "provides": "electric" if is_electric else "",
        "speed": _speed(tags["maxspeed"]),
    }
    return columns | {tag: tags[tag] for tag in _KEPT_TAGS}


def _speed(maxspeed: str) -> str:
    """In km/h. Of several the lowest holds, and a word such as "signals" gives none.

    >>> _speed("120;80"), _speed("50 mph"), _speed("signals")
    ('80', '80.467', '')
    """
    speeds = []
    for text in maxspeed.split(";"):
        found = _SPEED.fullmatch(text.strip())
        factor = units.rate("speed", found[2] or "km/h") if found else None
        if found and factor and float(found[1]) > 0:
            speeds.append(round(float(found[1]) * factor, 3))
    return cell(min(speeds)) if speeds else ""


def _places_for(ways: list[Way], kinds: set[str], places: list[NamedPoint]) -> list[NamedPoint]:
    """The stations of these kinds of railway, and the stops on these ways at any other station."""
    modes = {"", "train", *kinds}
    stations = [each for each in places if each.stop_node is None and each.mode in modes]
    names = {each.name for each in stations}
    stops = [each for each in places if each.stop_node is not None and each.name not in names]
    all_nodes = np.concatenate([way.nodes for way in ways])
    on_a_way = np.isin(np.array([each.stop_node for each in stops], np.int64), all_nodes)
    return stations + list(compress(stops, on_a_way))


def _stations(
    place: str, places: list[NamedPoint], runs: list[Run], is_main: list[bool], draft: Draft
) -> list[Sheet]:
    """The stations, each moved to its nearest running line or, failing that, nearest siding."""
    points = np.array([each.point for each in places]).reshape(-1, 2)
    ground = Ground.of(USUAL, points, place, draft.findings)
    on_track: dict[int, np.ndarray] = {}
    main_runs = [run for run, main in zip(runs, is_main, strict=True) if main]
    for candidates in (main_runs, runs):
        waiting = [number for number in range(len(places)) if number not in on_track]
        if not (candidates and waiting):
            continue
        lines = Polylines([run.points for run in candidates], ground)
        for found in lines.near(points[waiting], STATION_REACH, np.ones(len(waiting), int)):
            on_track[waiting[found.point]] = lines.mapped_at(found.line, [found.along])
    far = [repr(each.name) for number, each in enumerate(places) if number not in on_track]
    if far:
        draft.findings.note(
            f"{place}: left out {count(len(far), 'station')} with no track that was read within "
            f"{STATION_REACH:g} m ({some(far, 3)})"
        )
    kept = sorted(on_track)
    records = [
        {"id": places[number].name, "name": places[number].name, "ref": places[number].code}
        for number in kept
    ]
    shapes = [on_track[number] for number in kept]
    return [_layer(f"{place}, stations", POINTS, records, shapes)] if kept else []


def _layer(place: str, dialect: str, records: list[Tags], shapes: Sequence[np.ndarray]) -> Sheet:
    """A sheet as `formats.features` makes them, without the columns that are blank throughout."""
    titles = [title for title in records[0] if any(record[title] for record in records)]
    rows = [
        (number, [*(record[title] for title in titles), Number(number)])
        for number, record in enumerate(records, 1)
    ]
    return Sheet.from_rows(
        place,
        [("header", [*titles, "geometry"]), *rows],
        title="tracks" if dialect == LINES else "places",
        dialect=dialect,
        facts={"shapes": [[shape] for shape in shapes], "crs": USUAL, MADE: True},
    )
