"""A chart on matplotlib's Axes."""

from typing import Any

from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from railflow.description.charts import Chart
from railflow.description.colours import GREY, SLATE
from railflow.wording import inert, rounded, shortened

# Heights in inches.
CURVES_HEIGHT = 2.6
AROUND_BARS = 1.0
BAR_HEIGHT = 0.42
TIMELINE_BAR_HEIGHT = 0.17


def chart_height(chart: Chart) -> float:
    """In inches, with its title and its axis."""
    if not chart.bars:
        return CURVES_HEIGHT
    return AROUND_BARS + len(chart.bars) * (TIMELINE_BAR_HEIGHT if chart.dated else BAR_HEIGHT)


def draw_chart(ax: Any, chart: Chart) -> None:
    if chart.bars:
        _draw_bars(ax, chart)
    if chart.curves:
        _draw_curves(ax, chart)
    for band in chart.bands:
        ax.axvspan(band.start, band.end, color=band.colour, lw=0, zorder=0)
    _draw_axis(ax, chart)
    ax.set_title(inert(chart.title), loc="left", size=10, pad=18 if chart.legend else 6)
    if chart.legend:
        keys = [Patch(color=colour, label=inert(text)) for colour, text in chart.legend]
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        ax.legend(handles=keys, ncols=len(keys), frameon=False, fontsize=7.5, **place)


def _draw_curves(ax: Any, chart: Chart) -> None:
    for curve in chart.curves:
        ax.plot(curve.x, curve.y, "-" if chart.dated else "o-", color=curve.colour, ms=4)
    ax.axhline(0, color=SLATE, lw=0.6)
    ax.yaxis.set_major_formatter(lambda value, _: rounded(value))


def _draw_bars(ax: Any, chart: Chart) -> None:
    """A timeline has its names at the side. Other bars have their name and figures above them."""
    half = 0.33 if chart.dated else 0.17
    for row, bar in enumerate(chart.bars):
        spans = [(span.start, span.end - span.start) for span in bar.spans]
        colours = [span.colour for span in bar.spans]
        ax.broken_barh(spans, (row - half, 2 * half), facecolors=colours, edgecolors=colours)
        if not chart.dated:
            text = f"{shortened(bar.label, 90)}:  {inert(bar.text)}"
            ax.text(0.016, row - 0.27, text, transform=ax.get_yaxis_transform(), in_layout=False)
    names = [shortened(bar.label, 36) for bar in chart.bars] if chart.dated else []
    ax.set_yticks(range(len(names)), names, size=7.5)
    ax.set_ylim(len(chart.bars) - 0.5, -0.7)


def _draw_axis(ax: Any, chart: Chart) -> None:
    low, high = chart.limits
    margin = (high - low or 1) / 60
    ax.set(xlim=(low - margin, high + margin), xlabel=inert(chart.axis), axisbelow=True)
    ax.grid(axis="x" if chart.bars else "y", color=GREY, lw=0.5)
    if chart.dated:
        ax.set_xticks(*zip(*chart.date_ticks, strict=True), size=8)
    else:
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(lambda value, _: rounded(value))
