"""Unread columns that could change the answer: a mode, a status, a year, or electrification.

Every row is read as an open railway or as rail freight. Where a column says that some rows are
something else, the warning gives the option that leaves them out.
"""

import re

import numpy as np

from railflow.model.remedy import Option, Remedy
from railflow.notation.spelling import fold, key
from railflow.reading.draft import Draft
from railflow.reading.planner_columns import ELECTRIFICATION, TRACTION, count_rows, is_wired, titled
from railflow.reading.tabular.column_checks import answer, is_answer
from railflow.reading.tabular.row_choice import RowChoice, keeping
from railflow.reading.tabular.table import InputTable, read_as
from railflow.wording import count, some

_MOST_KINDS = 40  # a column with more values holds names or figures
_MODE = re.compile("(transport)?modes?(oftransport|name|code)?|modal|modo|verkehrstrager|运输方式")
_STATUS = re.compile(
    ".*(status|estado|statut|zustand|状态)|(state|situation)of.*|lifecycle|condition|etat"
)
_TIME = re.compile("(time|ref)?(year|period)|jahr|annee|ano|scenario|variant|年份|年度")
_IS_OPEN = re.compile(
    "(is)?(exist(s|ing)?|active|open|built|operational|in(use|service|operation)|confirmed|rail)"
)
_IS_SHUT = re.compile("(is)?(disused|abandoned|closed|planned|proposed|inactive|cancell?ed)")
_RAIL = re.compile(
    "(heavy|freight)?rail(way|road|freight)?s?|narrowgauge|train|(eisen)?bahn|schiene|fer|ferro.*|铁路"
)
_NOT_RAIL = re.compile(
    "road(way)?s?|highway|motorway|truck|lorry|bus|sea|maritime|ship(ping)?|ferry|barge|air"
    "|(inland)?water(way)?s?|iww|pipeline|tram(way)?|subway|metro|lightrail|monorail|funicular"
    "|freeway|arterial|(on|off)ramp|hot|hov|residential|miniature|footway|cycleway"
    "|strasse|rodovia(rio)?|hidrovia(rio)?|公路|水运|水路"
)
_NOT_OPEN = re.compile(
    "abandon.*|disused|dismantled|razed|demolished|removed|closed|mothballed|inactive|cancell?ed"
    "|(non|not)(operational|inuse|inservice|built)|outof(use|service)|planned|proposed|projected"
    "|future|(under)?construction|stillgelegt|geplant|imbau|规划|在建|废弃|停用"
)
_OPEN = re.compile("open|active|exist.*|operat.*|in(use|service|operation|betrieb)|built|运营")


def warn_of_rows_of_another_kind(table: InputTable, rows: RowChoice) -> None:
    """One warning for the table, whose option keeps the rows that all such columns agree on."""
    if "end_nodes" in table.facts:  # an extract's ways have been chosen by their tags
        return
    choices = []
    findings = []
    is_doubtful = np.zeros(len(table), bool)
    for title, cells in table.extras.items():
        if title in table.roles or title == "geometry" or rows.names(table.kind, title):
            continue
        if len(set(cells[:1000].tolist())) > _MOST_KINDS:
            continue
        values = [str(text) for text in dict.fromkeys(cells.tolist())]
        kept = _likely_kept(table, key(title), values) if len(values) <= _MOST_KINDS else values
        if kept != values:
            others = [text for text in values if text not in kept]
            is_doubtful |= np.isin(cells, others)
            findings.append(
                (title, f"{title!r} holds {some([text or 'blanks' for text in values], 6)}")
            )
            choices += [(title, kept)] if kept else []
    if not findings:
        return
    fate = {"links": "read as open railway", "shipments": "planned together as rail freight"}
    remedy = Remedy("Check that this is the right table.")
    if choices:
        lead = f"To leave out the {count(int(is_doubtful.sum()), 'row')} in doubt, use "
        remedy = Remedy(lead, keeping(table, *choices), ".")
    table.warn(
        "rows-of-another-kind",
        f"{'; '.join(text for _, text in findings)}. That is not used, and all rows are "
        f"{fate.get(table.kind.name, 'planned')}",
        column=findings[0][0],
        remedy=remedy,
    )


def _likely_kept(table: InputTable, header: str, values: list[str]) -> list[str]:
    """Those of a column's values whose rows are probably meant. All, if the column says nothing."""
    filled = [text for text in values if text]
    if not filled:
        return values
    of_works = table.kind.name == "works"
    if all(map(is_answer, filled)) and (_IS_OPEN.fullmatch(header) or _IS_SHUT.fullmatch(header)):
        is_shut = not _IS_OPEN.fullmatch(header)
        if not of_works or header.endswith(("confirmed", "active", "celled", "celed")):
            return [text for text in values if answer(text) != is_shut]
    if of_works:  # which are all planned, and close lines
        return [text for text in values if not re.fullmatch("cancell?ed|withdrawn", key(text))]
    if header in ("highway", "waterway") and table.kind.name == "links":
        return [text for text in values if not text]
    rail = [text for text in filled if _RAIL.fullmatch(key(text))]
    if header == "railway" and rail:
        return rail
    is_mode = bool(_MODE.fullmatch(header))
    if is_mode and rail:
        return [text for text in values if text in rail or not text]
    is_status = bool(_STATUS.fullmatch(header))
    if table.kind.name == "links" or is_mode:
        kept = [t for t in values if not _NOT_RAIL.fullmatch(key(t))]
        kept = [t for t in kept if not _NOT_OPEN.fullmatch(key(t))]
    else:
        kept = [text for text in values if not re.fullmatch("cancell?ed", key(text))]
    is_open = [text for text in filled if _OPEN.fullmatch(key(text))]
    if is_status and is_open:
        return [text for text in values if text in is_open or not text]
    is_coded = is_mode or (is_status and table.kind.name == "links")
    is_time = table.kind.name == "shipments" and _TIME.fullmatch(header)
    if kept == values and len(set(map(fold, filled))) > 1 and (is_coded or is_time):
        return [max(filled)] if is_time else filled[:1]
    return kept


def warn_of_unread_traction(draft: Draft) -> None:
    """Without both `provides` and `needs`, an electric train may be sent over a diesel line."""
    links = draft.tables["links"]
    shipments = draft.tables["shipments"]
    wires = [t for t in titled(links, ELECTRIFICATION) if not _all_wired(links, t)]
    tractions = titled(shipments, TRACTION)
    if titled(links, ELECTRIFICATION) and not wires:
        return  # any train can run anywhere
    sides = ((links, "provides", wires), (shipments, "needs", tractions))
    options: list[str | Option] = []
    for table, name, titles in sides:
        if titles or name not in table.fields:
            options += [" and "] if options else []
            options.append(read_as(name, titles[0] if titles else "HEADER"))
    for table, name, titles in sides:
        is_declined = f"{table.kind}.{name}" in draft.own_columns
        if titles and not is_declined and not draft.columns.entry(table.kind, name):
            table.warn(
                "unread-traction",
                f"column {titles[0]!r} is not used, so any train may run on any link",
                column=titles[0],
                remedy=Remedy("To apply it, use ", *options, "."),
            )


def _all_wired(links: InputTable, title: str) -> bool:
    values = set(links.extras[title])
    return len(values) == 1 and bool(is_wired(values.pop()))


def warn_of_numbers_read_as_tons(shipments: InputTable) -> None:
    """A column `Flow` may hold the tons, or only number the flows."""
    header = shipments.headers.get("volume", "")
    if key(header) == "flow" and len(shipments) > 2 and count_rows(shipments.fields["volume"]):
        shipments.warn(
            "lookalike-column",
            f"{header!r} is read as the volume, but only counts the rows",
            column=header,
            remedy=Remedy("Name the column of the tons with ", read_as("volume"), "."),
        )
