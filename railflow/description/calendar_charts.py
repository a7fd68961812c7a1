"""A calendar's charts: when the works run, and what each day loses and costs."""

from dataclasses import replace
from datetime import date
from typing import Any

import pandas as pd

from railflow.description.charts import Bar, Chart, Span
from railflow.description.colours import BLUE, GREY, ORANGE, PALE_ORANGE, PURPLE, SLATE
from railflow.description.freight import OUTCOMES
from railflow.description.quantities import Units
from railflow.description.study_rows import SHADE, outcome_curves
from railflow.studies.study import Study

WORKS_A_CHART = 30  # so that each fits a screen or a sheet of paper, with its dates
_IMPACTS = {"major": PURPLE, "high": ORANGE, "medium": PALE_ORANGE, "minor": BLUE, "": SLATE}
_MEANINGS = {colour: f"{name.title()} impact" for name, colour in _IMPACTS.items()}
_MEANINGS |= {SLATE: "No class of impact", GREY: "Window", SHADE: "Conflict"}


def timeline(study: Study, units: Units) -> list[Chart]:
    works = study.tables["works"].sort_values("start", kind="stable").to_dict("records")
    bars = [*map(_bar, works)]
    days = [day for bar in bars for span in bar.spans for day in (span.start, span.end)]
    conflicts = study.tables["conflicts"][["start", "end"]].drop_duplicates().to_numpy()
    bands = [_span(first, last, SHADE) for first, last in conflicts]
    empty, charts = Chart("", "", (min(days), max(days)), bands=bands), []
    for first in range(0, len(bars), WORKS_A_CHART):
        part = bars[first : first + WORKS_A_CHART]
        used = {span.colour for spans in (bands, *(bar.spans for bar in part)) for span in spans}
        legend = [(colour, text) for colour, text in _MEANINGS.items() if colour in used]
        which = f", {first + 1} to {first + len(part)} of {len(bars)}" if part != bars else ""
        charts.append(replace(empty, title=f"Timeline{which}", bars=part, legend=legend))
    steps = _steps(study.table.dropna(subset="total_change"))
    if steps.empty:
        return charts
    return outcome_curves(empty, units, steps["day"].tolist(), steps) + charts


def _bar(works: dict[str, Any]) -> Bar:
    spans = [_span(works["start"], works["end"], _IMPACTS[works["impact"]])]
    if isinstance(works.get("earliest"), str):
        spans.insert(0, _span(works["earliest"], works["latest"], GREY))
    unnamed = not works["text"].startswith(works["name"])
    label = f"{works['event']}. {works['text']}" if unnamed else works["name"]
    return Bar(label, spans, f"{works['start']} to {works['end']}")


def _span(first: str, last: str, colour: str) -> Span:
    return Span(
        date.fromisoformat(first).toordinal(), date.fromisoformat(last).toordinal() + 1, colour
    )


def _steps(periods: pd.DataFrame) -> pd.DataFrame:
    """The corners of each period's figures, which are 0 on days without works."""
    corners: list[list[float]] = []
    nothing = [0.0] * len(OUTCOMES)
    for first, last, *figures in periods[["start", "end", *OUTCOMES]].to_numpy():
        span = _span(first, last, "")
        if corners and corners[-1][0] == span.start:
            corners.pop()
        else:
            corners.append([span.start, *nothing])
        corners += [[span.start, *figures], [span.end, *figures], [span.end, *nothing]]
    return pd.DataFrame(corners, columns=["day", *OUTCOMES])
