"""The Freight Analysis Framework (FAF) and the North American Rail Network (NARN)."""

import re

import numpy as np

from railflow.notation.spelling import key
from railflow.reading.draft import Draft
from railflow.reading.schema import SHIPMENTS
from railflow.wording import count

_THOUSAND_SHORT_TONS = 907.18474
_RAIL = re.compile(r"0?2(\.0)?( ?- ?rail)?|rail", re.IGNORECASE)
_DISUSED = ("A", "R", "T", "X")  # abandoned, removed, a trail, out of service


def adapt(draft: Draft) -> None:
    _read_faf(draft)
    links = draft.tables["links"]
    if key(links.headers.get("from", "")) == "frfranode" and (title := links.extra("net")):
        disused = np.isin(links.extras[title], _DISUSED)
        if disused.any():
            links.warn(
                "rows-of-another-kind",
                f"by {title}, {count(int(disused.sum()), 'link')} out of "
                "use, and read as open. Remove those rows to keep freight off them.",
                rows=disused,
            )


def _read_faf(draft: Draft) -> None:
    """Its tons are thousands of short tons a year, and rail is one mode among several."""
    flows = draft.tables.get("shipments")
    if flows is None or not key(flows.headers.get("origin", "")).startswith("dmsorig"):
        return
    if (modes := flows.consult("dms_mode", "mode")) is None:
        draft.findings.warn(
            f"{flows.place} has no dms_mode, so all of its flows are taken as rail",
            code="rows-of-another-kind",
            table="shipments",
        )
    else:
        by_rail = {text for text in set(modes) if _RAIL.fullmatch(text)}
        rail = np.array([text in by_rail for text in modes], bool)
        flows.note(
            "rows-skipped",
            f"read the {count(int(rail.sum()), 'row')} of rail (dms_mode 2), and "
            f"skipped {count(int((~rail).sum()), 'row')} of other modes",
        )
        flows = draft.tables["shipments"] = flows.take(rail)
    entry = draft.columns.entry(SHIPMENTS, "volume")
    if "volume" in flows.figures and not (entry and draft.columns.chosen[entry].endswith(")")):
        flows.figures["volume"] = np.round(flows.figures["volume"] * _THOUSAND_SHORT_TONS, 6)
        flows.units["volume"] = "t/year"
        flows.note(
            "converted",
            f"FAF's {flows.headers['volume']!r} was converted from thousands of "
            "short tons to t/year",
        )
