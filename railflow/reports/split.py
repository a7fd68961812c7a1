"""A page or workbook for each value of a column of the shipments, such as each operator."""

import hashlib
import re
import unicodedata
from collections import Counter
from pathlib import Path

from railflow.description.study_sums import CALENDARS
from railflow.errors import InputError
from railflow.model.network import Network
from railflow.model.remedy import Option, Remedy
from railflow.plans.groups import values_as_text

SPLIT_FORMATS = (".html", ".xlsx")
MOST_GROUPS = 1_000
LONGEST_PART = 80  # bytes of a file's name that come from a value


def split_paths(path: Path, network: Network, column: str, subject: str) -> dict[str, Path]:
    """The file for each value: `plan.html` gives `plan-Alder-Cargo.html`.

    Raises InputError where a report of this subject, or in this format, cannot be split.
    """
    if subject not in ("plan", *CALENDARS):
        remedy = Remedy("Use ", Option("by"), " for each group's sums.")
        text = "only a plan, a calendar or a schedule has a report for each group."
        raise InputError(text, code="cannot-split", remedy=remedy)
    if path.suffix.lower() not in SPLIT_FORMATS:
        remedy = Remedy("End it in ", " or ".join(SPLIT_FORMATS), ".")
        text = f"{path}: the report for each group is a page or a workbook."
        raise InputError(text, code="cannot-split", remedy=remedy)
    values = sorted(set(values_as_text(network, column)))
    if len(values) > MOST_GROUPS:
        raise InputError(
            f"the column {column!r} has {len(values):,} values, and at most {MOST_GROUPS:,} get a "
            "report each.",
            code="cannot-split",
            remedy=Remedy("Choose a column with fewer, such as the operator."),
        )
    parts = name_parts(values)
    return {value: path.with_name(f"{path.stem}-{parts[value]}{path.suffix}") for value in values}


def name_parts(values: list[str]) -> dict[str, str]:
    """For each value, letters that any file system takes, and takes for no other value's.

    Values that would share them also get a digest, which does not depend on the other values.

    >>> [*name_parts(["Alder Cargo", "../x", "", "A/B", "a b"]).values()]
    ['Alder-Cargo', 'x', 'blank', 'A-B--998d3ed8983a', 'a-b--c8687a08aa5d']
    """
    plain = {value: _plain(value) for value in values}
    times = Counter(map(_as_compared, plain.values()))
    parts = {}
    for value, part in plain.items():
        if times[_as_compared(part)] > 1:
            digest = hashlib.sha256(value.encode("utf-8", "backslashreplace")).hexdigest()
            part += f"--{digest[:12]}"  # no plain part has two hyphens in a row
        parts[value] = part
    return parts


def _plain(value: str) -> str:
    if not value:
        return "blank"
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", value))
    part = "-".join(words).encode()[:LONGEST_PART].decode(errors="ignore")
    return part.rstrip("-") or "value"


def _as_compared(part: str) -> str:
    """As a file system that ignores case, and the ways to write one accent, sees it."""
    return unicodedata.normalize("NFKD", part.upper().casefold())
