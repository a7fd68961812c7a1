"""TNTP, the format of the Transportation Networks for Research collection."""

import math
import re
from collections.abc import Iterator

from railflow.errors import InputError
from railflow.formats.decoding import InputFile
from railflow.formats.sheet import Number, Sheet, quoted
from railflow.wording import figure

# The columns have a fixed order, whatever a file's header calls them.
_LINK_COLUMNS = "from to capacity length free_flow_time b power speed toll link_type"
_PLAIN = re.compile(r"[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_ORIGIN = re.compile(r"origin\s*(\S*)", re.IGNORECASE)
_COUNTS = ("NUMBER OF LINKS", "TOTAL OD FLOW", "FIRST THRU NODE")

Rows = list[tuple[int, list[str]]]


def read(file: InputFile) -> list[Sheet]:
    """Links, trips or nodes. The sheet's facts are the `_COUNTS` and the file's "header"."""
    tags = {}
    comments = []
    lines = []
    for number, line in enumerate(map(str.strip, file.text().splitlines()), 1):
        if tag := re.match(r"<([^>]*)>(.*)", line):
            tags[" ".join(tag[1].upper().split())] = tag[2].replace("\xa0", " ").strip()
        elif line.startswith("~"):
            comments.append(line.replace("\xa0", " "))
        elif line.strip("; \t"):
            lines.append((number, line))
    counts = {tag: _count(tags[tag], tag, file) for tag in _COUNTS if tag in tags}
    if "TOTAL OD FLOW" in tags or any(_ORIGIN.match(line) for _, line in lines):
        kind = "shipments"
        titles = "origin destination volume"
        rows = list(_trips(lines))
        total = sum(float(row[2]) for _, row in rows if type(row[2]) is Number)
        _check_count(counts, "TOTAL OD FLOW", total, file)
    else:
        rows = [(number, _cells(line.replace(";", " ").split())) for number, line in lines]
        kind, titles, rows = _links_or_nodes(rows, "NUMBER OF LINKS" in tags, file)
        if kind == "links":
            titles = _link_titles([*comments[::-1], tags.get("ORIGINAL HEADER", "")], rows)
        _check_count(counts, "NUMBER OF LINKS", len(rows), file)
    facts = counts | {"header": " ".join([tags.get("ORIGINAL HEADER", ""), *comments])}
    rows = [(0, titles.split()), *rows]
    return [Sheet.from_rows(str(file.path), rows, kind=kind, dialect="tntp", facts=facts)]


def _cells(words: list[str]) -> list[str]:
    return [Number(word) if _PLAIN.fullmatch(word) else word for word in words]


def _links_or_nodes(rows: Rows, counts_links: bool, file: InputFile) -> tuple[str, str, Rows]:
    if rows and "volume" in map(str.lower, rows[0][1]):
        raise InputError(f"{file.path} holds the flows of a solution. Name the _net file instead.")
    narrow = bool(rows) and all(len(row) <= 3 for _, row in rows)
    if counts_links or not (narrow or "node" in file.path.stem.lower()[-5:]):
        return "links", _LINK_COLUMNS, rows
    has_header = bool(rows) and type(rows[0][1][0]) is not Number
    body = rows[1:] if has_header else rows
    return "stations", "id x y", [(number, row[:3]) for number, row in body]


def _link_titles(headers: list[str], rows: Rows) -> str:
    """After the first eight the columns vary, and a header that has them all names the rest."""
    titles = _LINK_COLUMNS.split()
    width = max((len(row) for _, row in rows), default=0)
    for header in headers:
        names = re.split("\t" if "\t" in header.strip() else r"\s+", header.strip("~; \t"))
        names = [re.sub(r"\W+", "_", name.strip().lower()) for name in names if name.strip()]
        if len(names) == width and (lanes := [i for i, n in enumerate(names) if "lanes" in n]):
            names[lanes[-1]] = "lanes"
            return " ".join(titles[: min(8, lanes[-1])] + names[min(8, lanes[-1]) :])
    return " ".join(titles + [f"column_{number}" for number in range(11, width + 1)])


def _trips(lines: list[tuple[int, str]]) -> Iterator[tuple[int, list[str]]]:
    origin = ""
    for number, line in lines:
        if start := _ORIGIN.match(line):
            origin = start[1]
            line = line[start.end() :]
        for entry in filter(str.strip, line.split(";")):
            destination, _, volume = entry.partition(":")
            yield number, [origin, destination.strip(), *_cells([volume.strip()])]


def _count(text: str, tag: str, file: InputFile) -> float:
    if not _PLAIN.fullmatch(text):
        raise InputError(f"{file.path}: <{tag}> {quoted(text)} is not a number. Type one.")
    return float(text)


def _check_count(counts: dict[str, float], tag: str, found: float, file: InputFile) -> None:
    if not math.isclose(counts.get(tag, found), found, rel_tol=1e-5, abs_tol=0.5):
        file.findings.warn(
            f"{file.path}: <{tag}> is {figure(counts[tag])}, but the file holds {figure(found)}. "
            "Check that it is complete."
        )
