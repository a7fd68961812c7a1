"""The direction of each link, and tables that list every link once each way."""

from collections import Counter

import numpy as np
import pandas as pd

from railflow.formats.sheet import objects
from railflow.model.remedy import Remedy
from railflow.model.routes import Array
from railflow.notation import units
from railflow.reading.tabular.table import InputTable
from railflow.wording import count

DIRECTED_LISTING = 0.8  # the share of rows that have their reverse
_MANY_MIRRORED = 0.4
_LEAST_MIRRORED = 4  # rows; two are as likely to be two tracks


def link_directions(links: InputTable, start: Array, end: Array, version: int | None) -> Array:
    """As stated, else one-way if the table lists each link both ways, else two-way."""
    stated = links.values("direction")
    each_way = units.stated_flow(links.units.get("capacity", "")).each_way
    default = np.where(links.values("oneway"), "oneway", "separate" if each_way else "shared")
    is_unsaid = bool(((links.text("direction") == "") & (links.text("oneway") == "")).all())
    mirrored, rows = _mirrored_rows(start, end)
    is_listing = mirrored >= _LEAST_MIRRORED and mirrored >= DIRECTED_LISTING * rows
    if is_unsaid and is_listing:
        _tell_of_directed_listing(links, rows - mirrored)
        return np.full(len(links), "oneway", object)
    direction = objects(each or str(other) for each, other in zip(stated, default, strict=True))
    if is_unsaid and "id" not in links.fields and links.dialect != "graph":
        _warn_of_repeats(links)
    if mirrored and (is_unsaid or version is None):
        _warn_of_mirrored_rows(links, start, end, direction != "oneway")
    return direction


def _mirrored_rows(start: Array, end: Array, *traits: Array) -> tuple[int, int]:
    """How many rows have their reverse with the same traits, and how many rows there are."""
    rows = zip(start.tolist(), end.tolist(), *(each.tolist() for each in traits), strict=True)
    uses = Counter(row for row in rows if row[0] != row[1])
    mirrored = sum(min(number, uses[b, a, *rest]) for (a, b, *rest), number in uses.items())
    return mirrored, uses.total()


def _tell_of_directed_listing(links: InputTable, without_way_back: int) -> None:
    rest = f" ({count(without_way_back, 'link')} with no way back)" if without_way_back else ""
    links.findings.note(
        f"{links.place} lists links once each way, so each row is read as a one-way link{rest}",
        code="listed-both-ways",
        table="links",
        remedy=Remedy("A column direction overrules that."),
    )


def _warn_of_mirrored_rows(links: InputTable, start: Array, end: Array, two_way: Array) -> None:
    """A line that is there twice has twice its capacity, and survives its closure.

    A few such rows are taken for real parallel lines, unless their lengths are the same too.
    """
    start = start[two_way]
    end = end[two_way]
    mirrored, rows = _mirrored_rows(start, end)
    many = max(_LEAST_MIRRORED, _MANY_MIRRORED * rows)
    # Lines that were joined by their shapes have loops, and rings that were cut in equal halves.
    by_shape = links.headers.get("from") == "geometry"
    if mirrored < many or by_shape:
        mirrored, _ = _mirrored_rows(start, end, links.figure("length")[two_way])
    if mirrored >= (many if by_shape else 1):
        links.warn(
            "listed-both-ways",
            f"{mirrored:,} of {len(links):,} rows have their reverse in another row, and are read "
            "as parallel two-way links",
            remedy=Remedy("If each row is one way, add a column direction that says oneway."),
        )


def _warn_of_repeats(links: InputTable) -> None:
    """Without ids, a row that was pasted twice would pass for a second track."""
    cells = np.column_stack([*links.fields.values(), *links.extras.values()])
    repeats = pd.DataFrame(cells).duplicated().to_numpy()
    if repeats.any():
        links.warn(
            "repeated-row",
            "the same as an earlier row, and read as a parallel link",
            rows=repeats,
            remedy=Remedy("Remove the repeat, or give the links ids."),
        )
