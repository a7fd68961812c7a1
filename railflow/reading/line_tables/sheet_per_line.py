"""A workbook with a sheet for each line, as one line table."""

from railflow.formats.sheet import Sheet
from railflow.notation.spelling import fold
from railflow.reading.finding_tables import name_rank
from railflow.reading.line_tables.layout import layout
from railflow.reading.schema import LINKS
from railflow.reading.tabular.ids import numbered_apart
from railflow.reading.tabular.reading import Reading
from railflow.reading.tabular.skipped_rows import TOTAL


def stacked(sheets: list[Sheet], place: str, reading: Reading) -> list[Sheet]:
    """The sheets, with those that are line tables made into one. Columns meet by their headers."""
    visible = [sheet for sheet in sheets if not (sheet.hidden or sheet.dialect)]
    if len(visible) < 2:
        return sheets
    lines = {sheet: found for sheet in visible if (found := layout(sheet, reading))}
    if len(lines) < 2 or any(name_rank(sheet.title, LINKS) == 0 for sheet in lines):
        return sheets
    titles: dict[str, str] = {}
    records = []
    for sheet, found in lines.items():
        own_titles = numbered_apart([title or "column" for title in sheet.cells[found.top]])
        is_named = bool({"line", "train"} & found.columns.keys())
        for index in range(found.top + 1, len(sheet.rows)):
            filled = {
                title: text
                for title, text in zip(own_titles, sheet.cells[index], strict=True)
                if text
            }
            # With a line's name beside it, a note or a total would pass for a stop.
            is_note = len(filled) == 1 and index > found.top + 1
            if not (is_named or is_note or TOTAL.fullmatch(next(iter(filled.values())))):
                filled["line"] = sheet.title
            record = {titles.setdefault(fold(title), title): text for title, text in filled.items()}
            records.append((f"{sheet.rows[index]} of sheet {sheet.title!r}", record))
    first, *_, last = lines
    above = [(first.rows[index], first.cells[index].tolist()) for index in range(lines[first].top)]
    body = [(row, [record.get(title, "") for title in titles.values()]) for row, record in records]
    rows = [*above, ("header", list(titles.values())), *body]
    whole = Sheet.from_rows(place, rows, title=f"{first.title} to {last.title}")
    return [whole, *(sheet for sheet in sheets if sheet not in lines)]
