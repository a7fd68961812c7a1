"""Figures that are merged down over several rows, where each row's figure adds to a total."""

from railflow.formats.sheet import Sheet, column_letters
from railflow.model.remedy import Remedy
from railflow.notation.numbers import readings
from railflow.reading.tabular.table import InputTable

_AMOUNTS = ("volume", "trains")


def report_merged_amounts(sheet: Sheet, table: InputTable) -> None:
    """A capacity holds for each of its rows, but 900 t may be theirs together or each one's."""
    for merged in sheet.merged:
        rows = sheet.rows[merged.rows]
        text = sheet.cells[merged.rows.start, merged.column]
        if not any(readings(text).values()) or len(set(rows).intersection(table.rows)) < 2:
            continue
        letters = column_letters(merged.column)
        subject = f"{sheet.place}: {text} is merged over {letters}{rows[0]}:{letters}{rows[-1]}"
        # A merged range is filled with one object, by which its field is known in any layout.
        fields = [name for name, cells in table.fields.items() if any(c is text for c in cells)]
        if any(name in _AMOUNTS for name in fields):
            table.findings.refuse(
                f"{subject}, and may be the freight of these rows together or of each. Unmerge "
                "it, and give each row its own figure.",
                code="merged-amount",
                table=table.kind.name,
            )
        elif "length" in fields:
            table.findings.warn(
                f"{subject}, and is read as the length of each of these links",
                code="merged-length",
                remedy=Remedy("If it is their total, give each row its own."),
            )
