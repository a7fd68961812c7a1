"""A description in the terminal."""

import math
import shutil
import sys
from datetime import date

from railflow.cli.table_text import table_lines, wrapped
from railflow.cli.terminal import aligned, one_line, say
from railflow.description.charts import Bar, Chart
from railflow.description.description import Description
from railflow.description.elements import Depth, Fact, Table
from railflow.wording import count, shortened

MOST_EVENTS = 5
MOST_ROWS = 10
TIMELINE = 60  # letters
NARROWEST = 40  # letters of a text that goes on below itself
MORE = "--out DIR or --report FILE has them all"


def print_description(description: Description, most: int) -> None:
    """`most` is the number of rows for a study's main table."""
    _say_wrapped("", " - ".join(filter(None, [description.network, description.title])))
    for event in description.events[:MOST_EVENTS]:
        _say_wrapped("  ", event)
    if len(description.events) > MOST_EVENTS:
        say(f"  ... and {count(len(description.events) - MOST_EVENTS, 'more event')}")
    say()
    _print_facts(description.facts)
    for table in description.tables_at(Depth.SCREEN):
        say()
        print_described_table(table, most if table.main else MOST_ROWS)
    timelines = [chart for chart in description.charts if chart.bars and not chart.axis]
    timelines = [chart for chart in timelines if chart.on_screen]
    if timelines:
        _print_timeline(timelines[0])
    say()
    if assumed := [fact for fact in description.assumptions if fact.depth == Depth.SCREEN]:
        say("Assumed")
        _print_facts(assumed, "  ")


def print_described_table(table: Table, most: int) -> None:
    _say_wrapped("", table.lead)
    if len(table) and most:
        for line in table_lines(table, most, _screen_width()):
            say(line)
    if len(table) > most:
        _say_wrapped("  ", f"... and {len(table) - most:,} more ({MORE})")


def _screen_width() -> float:
    """Unlimited for a program that reads the output, so that each fact and row is one line."""
    if sys.stdout is None or not sys.stdout.isatty():
        return math.inf
    return max(shutil.get_terminal_size().columns - 1, 20)


def _say_wrapped(start: str, text: str) -> None:
    """Let the text go on below itself, or under the whole line where that leaves it no room."""
    width = _screen_width()
    if start.strip() and width - len(start) < min(NARROWEST, len(text)):
        say(start.rstrip())
        start = " " * 6
    for line in wrapped(one_line(text), width - len(start)):
        say((start + line).rstrip())
        start = " " * len(start)


def _print_facts(facts: list[Fact], indent: str = "") -> None:
    width = max((len(fact.label) for fact in facts), default=0)
    for fact in facts:
        text = f"{fact.text.removesuffix('.')}. {fact.remedy}" if fact.remedy else fact.text
        _say_wrapped(f"{indent}{fact.label:<{width}}  ", text)


def _print_timeline(chart: Chart) -> None:
    """A line for each of the works: its name, and its days as letters."""
    first, end = chart.limits
    width = min(_screen_width(), 36 + TIMELINE + 6)
    labels = [shortened(bar.label, int(width * 0.36)) for bar in chart.bars]
    most_letters = min(TIMELINE, width - max(map(len, labels)) - 6)
    days_a_letter = max((end - first) / most_letters, 1)
    lines = [_bar_letters(bar, first, end, days_a_letter) for bar in chart.bars]
    days = " to ".join(str(date.fromordinal(int(day))) for day in (first, end - 1))
    has_windows = any(len(bar.spans) > 1 for bar in chart.bars)
    windows = ", - the rest of their window" if has_windows else ""
    say()
    _say_wrapped("", f"{chart.title}: {days} (# works{windows})")
    for row in aligned([labels, lines], [False, False]):
        say(row)


def _bar_letters(bar: Bar, first: float, end: float, days_a_letter: float) -> str:
    letters = [" "] * math.ceil((end - first) / days_a_letter - 1e-9)
    for span in bar.spans:
        start = min(round((span.start - first) / days_a_letter), len(letters) - 1)
        stop = max(start + 1, round((span.end - first) / days_a_letter))
        for place in range(start, stop):
            letters[place] = "#" if span is bar.spans[-1] else "-"
    return f"|{''.join(letters)}|"
