"""A remark on the input, which travels with a network or a result."""

from dataclasses import KW_ONLY, dataclass
from pathlib import Path

from railflow.model.remedy import Remedy


@dataclass(frozen=True)
class Notice:
    """How input was read or, as a warning, what is probably wrong with it.

    Attributes
    ----------
    text
        What was found, with its place. `message` adds the remedy.
    code
        The kind of finding, such as "unknown-unit". Programs go by this, and never by the text.
    table, row, column
        Where it was found, as far as that is known: the kind of table ("links"), the row as a
        spreadsheet numbers it, and the header as it was typed.
    remedy
        What to do about it.
    """

    text: str
    warning: bool = False
    _: KW_ONLY
    code: str = ""
    table: str = ""
    row: int | None = None
    column: str = ""
    remedy: Remedy | None = None

    @property
    def message(self) -> str:
        """The text and the remedy, whose options are worded in the terms of the front end."""
        if self.remedy is None:
            return self.text
        if self.text.endswith((".", "?", "!")):
            return f"{self.text} {self.remedy}"
        return f"{self.text}. {self.remedy}"

    def __str__(self) -> str:
        return f"{'warning' if self.warning else 'notice'}: {self.message}"


@dataclass(frozen=True)
class ColumnUse:
    """What became of one column of the input."""

    table: str
    header: str
    field: str = ""  # what it was read as; blank if it was not used
    unit: str = ""  # as the input states it, or as it was taken
    own: bool = False  # is it kept as the user's own?


@dataclass(frozen=True)
class TableRead:
    """Where a table was found and what it held, so that a user can choose another reading."""

    table: str  # such as "links"
    file: Path | None  # None for a table in memory
    sheet: str
    sheets: tuple[str, ...]  # the titles of all in that file
    values: dict[str, tuple[str, ...]]  # by header: some distinct cells, of all rows
    fields: dict[str, str]  # by header: what it was read as
