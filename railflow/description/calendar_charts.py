"""A calendar's charts: what each day loses and costs, when the works run, and which clash."""

from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from railflow.description.charts import Bar, Chart, Span
from railflow.description.colours import BLUE, GREY, INK, ORANGE, PALE_ORANGE, PURPLE, SLATE
from railflow.description.freight import OUTCOMES
from railflow.description.quantities import Units
from railflow.description.study_rows import outcome_curves
from railflow.studies.study import Study

WORKS_A_CHART = 30  # so that each fits a screen or a sheet of paper, with its dates
_IMPACTS = {"major": PURPLE, "high": ORANGE, "medium": PALE_ORANGE, "minor": BLUE, "": SLATE}
_MEANINGS = {colour: f"{name.title()} impact (indicative)" for name, colour in _IMPACTS.items()}
_MEANINGS |= {SLATE: "No class of impact", GREY: "Window"}
_CLASH = INK
_APART = GREY

Row = dict[Any, Any]  # of one of the study's tables


def calendar_charts(study: Study, units: Units) -> list[Chart]:
    """All on the same axis of dates."""
    works = study.tables["works"].sort_values("start", kind="stable").to_dict("records")
    bars = [_bar(each) for each in works]
    days = [day for bar in bars for span in bar.spans for day in (span.start, span.end)]
    empty = Chart("", "", (min(days), max(days)))
    steps = _steps(study.table.dropna(subset="total_change"))
    curves = [] if steps.empty else outcome_curves(empty, units, steps["day"].tolist(), steps)
    conflicts = study.tables["conflicts"].to_dict("records")
    # A slide has room for only the first charts, so the clashes follow the chief harm at once.
    clashes = _clashes(empty, works, conflicts)
    return [*curves[:1], *clashes, *curves[1:], *_timelines(empty, bars)]


def _timelines(empty: Chart, bars: list[Bar]) -> list[Chart]:
    charts = []
    for first in range(0, len(bars), WORKS_A_CHART):
        part = bars[first : first + WORKS_A_CHART]
        used = {span.colour for bar in part for span in bar.spans}
        legend = [(colour, text) for colour, text in _MEANINGS.items() if colour in used]
        title = "Timeline"
        if len(part) < len(bars):
            title += f", {first + 1} to {first + len(part)} of {len(bars)}"
        charts.append(replace(empty, title=title, bars=part, legend=legend))
    return charts


def _clashes(empty: Chart, works: list[Row], conflicts: list[Row]) -> list[Chart]:
    """The worst conflicts that fit one chart, each as a group of bars for its works."""
    by_event = {each["event"]: each for each in works}
    bars: list[Bar] = []
    shown = 0
    for number, conflict in enumerate(conflicts, 1):
        if bars and len(bars) + len(conflict["events"]) >= WORKS_A_CHART:
            break
        if bars:
            bars.append(Bar("", []))  # a blank line between the groups
        events = conflict["events"][:WORKS_A_CHART]
        bars += [_clash_bar(number, conflict, by_event[event]) for event in events]
        shown = number
    if not bars:
        return []
    title = "Works that clash, numbered as in the table of conflicts"
    if shown < len(conflicts):
        title += f" (the worst {shown} of {len(conflicts):,})"
    legend = [(_CLASH, "Days of the clash"), (_APART, "Their other days")]
    return [replace(empty, title=title, bars=bars, legend=legend, on_screen=False)]


def _clash_bar(number: int, conflict: Row, works: Row) -> Bar:
    spans = [
        _span(works["start"], works["end"], _APART),
        _span(conflict["start"], conflict["end"], _CLASH),
    ]
    others = " and ".join(name for name in conflict["names"] if name != works["name"])
    text = f"clashes with {others or works['name']}, {conflict['start']} to {conflict['end']}"
    return Bar(f"{number}: {_label(works)}", spans, text)


def _bar(works: Row) -> Bar:
    spans = [_span(works["start"], works["end"], _IMPACTS[works["impact"]])]
    if isinstance(works.get("earliest"), str):
        spans.insert(0, _span(works["earliest"], works["latest"], GREY))
    return Bar(_label(works), spans, f"{works['start']} to {works['end']}")


def _label(works: Row) -> str:
    has_name = works["text"].startswith(works["name"])
    return works["name"] if has_name else f"{works['event']}. {works['text']}"


def _span(first: str, last: str, colour: str) -> Span:
    start = date.fromisoformat(first).toordinal()
    return Span(start, date.fromisoformat(last).toordinal() + 1, colour)


def _steps(periods: pd.DataFrame) -> pd.DataFrame:
    """The corners of each period's figures, which are 0 on days without works."""
    corners: list[list[float]] = []
    nothing = [0.0] * len(OUTCOMES)
    for first, last, *figures in periods[["start", "end", *OUTCOMES]].to_numpy():
        span = _span(first, last, "")
        follows_directly = corners and corners[-1][0] == span.start
        if follows_directly:
            corners.pop()
        else:
            corners.append([span.start, *nothing])
        corners += [[span.start, *figures], [span.end, *figures], [span.end, *nothing]]
    return pd.DataFrame(corners, columns=["day", *OUTCOMES])
