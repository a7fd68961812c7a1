"""Lengths for links that state none."""

import numpy as np
import pandas as pd

from railflow.model.remedy import Option, Remedy
from railflow.reading.coordinates import straight_km
from railflow.reading.draft import Draft
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.headers import resembles
from railflow.reading.tabular.table import InputTable, read_as
from railflow.wording import some


def supply_lengths(draft: Draft, stations: pd.DataFrame, directory: Directory) -> None:
    """For a table that has none. In GMNS, where a length is optional, for any link."""
    links = draft.tables["links"]
    blank = np.isnan(links.figure("length")) & (links.text("length") == "")
    if not (blank.all() or (blank.any() and links.dialect == "gmns")):
        return
    start, end = directory.ends_of(links)
    straight, is_projected = straight_km(stations, start, end)
    subject = f"{links.place} has no lengths" if blank.all() else f"{links.where(blank)}: no length"
    unplaced = blank & np.isnan(straight) & (start >= 0) & (end >= 0)
    if draft.unit_lengths:
        straight = np.ones(len(links))
        text = f"{subject}, so each link counts as 1 km"
        draft.findings.note(text, code="lengths-supplied", table="links")
    elif np.isnan(straight).all() and blank.all():
        _refuse_without_lengths(links)
    elif unplaced.any():
        links.refuse(
            "no-length",
            "there is no length, and a station of the link has no coordinates to take it from",
            rows=unplaced,
            remedy=Remedy("Add one or the other."),
        )
    else:
        draft.findings.note(
            f"{subject}, so each is the straight line between its stations' coordinates"
            f"{' (in metres)' if is_projected else ''}",
            code="lengths-supplied",
            table="links",
            remedy=Remedy("To read a column, use ", read_as("length"), "."),
        )
    links.figures["length"] = np.where(blank, np.round(straight, 6), links.figure("length"))
    links.fields.pop("length", None)  # whose blanks are settled
    if blank.all():
        links.headers.pop("length", None)


def _refuse_without_lengths(links: InputTable) -> None:
    titles = [repr(str(title)) for title in (*links.headers.values(), *links.extras)]
    likely = (title for title in links.extras if resembles(links.kind, title, "length"))
    lack = "value for length" if "length" in links.headers else "column for length"
    links.refuse(
        "missing-column",
        f"the links have no {lack} among {some(titles, 12)}",
        remedy=Remedy(
            "Map one with ",
            read_as("length", next(likely, "HEADER")),
            ", give the stations coordinates (lon and lat) to take the lengths from, or count each "
            "link as 1 km with ",
            Option("unit_lengths", True),
            ".",
        ),
    )
