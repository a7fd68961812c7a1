"""A description in the terminal."""

import math
import shutil
import sys
import textwrap
from datetime import date

from railflow.cli.terminal import aligned, one_line, say, say_rest
from railflow.description.charts import Chart
from railflow.description.description import Description
from railflow.description.elements import Column, Depth, Fact, Table
from railflow.wording import count, shortened

MOST_EVENTS, MOST_ROWS = 5, 10
TIMELINE, NARROWEST = 60, 40  # letters
MORE = "--out DIR or --report FILE has them all"


def print_description(description: Description, most: int) -> None:
    """`most` is the number of rows for a study's main table."""
    say(one_line(" - ".join(filter(None, [description.network, description.title]))))
    for event in description.events[:MOST_EVENTS]:
        say(f"  {one_line(event)}")
    if len(description.events) > MOST_EVENTS:
        say(f"  ... and {count(len(description.events) - MOST_EVENTS, 'more event')}")
    say()
    _print_facts(description.facts)
    for table in description.tables_at(Depth.SCREEN):
        say()
        print_described_table(table, most if table.main else MOST_ROWS)
    for chart in [each for each in description.charts if each.bars and not each.axis][:1]:
        _print_timeline(chart)
    say()
    say("Assumed")
    _print_facts([fact for fact in description.assumptions if fact.depth == Depth.SCREEN], "  ")


def print_described_table(table: Table, most: int) -> None:
    _say_wrapped("", table.lead)
    if not len(table):
        return
    columns = table.at(Depth.SCREEN)
    cells = [[column.text(cell) for cell in column.cells[:most]] for column in columns]
    headings = [_heading(*pair) for pair in zip(columns, cells, strict=True)]
    height = max(map(len, headings))
    cells = [
        [*top, *[""] * (height - len(top)), *below]
        for top, below in zip(headings, cells, strict=True)
    ]
    right = [column.numeric for column in columns]
    if right[-1]:
        for line in aligned(cells, right):
            say(line.rstrip())
    else:
        for start, last in zip(aligned(cells[:-1], right[:-1]), cells[-1], strict=True):
            _say_wrapped(f"{start}  ", last)
    say_rest(len(table) - most, MORE)


def _say_wrapped(start: str, text: str) -> None:
    """Let the text go on below itself, or under the whole line where that leaves it no room.

    A program that reads the output gets each fact and each row on one line.
    """
    text, width = one_line(text), shutil.get_terminal_size().columns - 1
    if sys.stdout is None or not sys.stdout.isatty() or len(start + text) <= width:
        say((start + text).rstrip())
        return
    if width - len(start) < NARROWEST < len(text):
        say(start.rstrip())
        start = " " * 6
    lines = textwrap.wrap(text, max(width - len(start), NARROWEST), break_on_hyphens=False)
    say((start + f"\n{' ' * len(start)}".join(lines)).rstrip())


def _heading(column: Column, cells: list[str]) -> list[str]:
    """The name, on two lines where that saves width, above the unit."""
    width = max(*map(len, cells), len(column.unit), math.ceil(len(column.name) * 0.6), 11)
    name = textwrap.wrap(column.name, width, break_long_words=False)
    return [*name, column.unit] if column.unit else name


def _print_facts(facts: list[Fact], indent: str = "") -> None:
    width = max((len(fact.label) for fact in facts), default=0)
    for fact in facts:
        _say_wrapped(f"{indent}{fact.label:<{width}}  ", _with_remedy(fact))


def _with_remedy(fact: Fact) -> str:
    return f"{fact.text}. {fact.remedy}" if fact.remedy else fact.text


def _print_timeline(chart: Chart) -> None:
    first, end = chart.limits
    step, lines = max((end - first) / TIMELINE, 1), []
    width = math.ceil((end - first) / step - 1e-9)
    for bar in chart.bars:
        line = [" "] * width
        for span, sign in zip(bar.spans, "-#"[-len(bar.spans) :], strict=True):
            start = min(round((span.start - first) / step), width - 1)
            for place in range(start, max(start + 1, round((span.end - first) / step))):
                line[place] = sign
        lines.append(f"|{''.join(line)}|")
    days = " to ".join(str(date.fromordinal(int(day))) for day in (first, end - 1))
    has_windows = any(len(bar.spans) > 1 for bar in chart.bars)
    windows = ", - the rest of their window" if has_windows else ""
    say()
    say(f"{chart.title}: {days} (# works{windows})")
    for row in aligned([[shortened(bar.label, 36) for bar in chart.bars], lines], [False, False]):
        say(row)
