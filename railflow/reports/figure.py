"""A report as a slide: what happened, the map or charts, and beside them the findings."""

import io
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from railflow.description.charts import Chart
from railflow.description.colours import GREY, INK
from railflow.description.description import Description
from railflow.description.elements import Depth
from railflow.errors import InputError
from railflow.reports.figure_chart import chart_height, draw_chart
from railflow.reports.figure_map import draw_map, map_aspect
from railflow.reports.figure_text import Grid, Text, headline
from railflow.wording import count, shortened

# In inches. A slide that needs more height is made larger, and keeps its shape.
SLIDE_HEIGHT = 7.5
SLIDE_SHAPE = 16 / 9
MARGIN = 0.35
FINDINGS_WIDTH = 3.7
LEAST_MAP_HEIGHT = 4.6
MOST_CHARTS_HEIGHT = 8.5
LEGEND_HEIGHT = 0.85
PLOT_WIDTH = 10  # of the figure that `plot` makes

MOST_EVENTS = 3
_CJK = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")
Blocks = Sequence[Text | Grid]


def render(description: Description, extension: str) -> bytes:
    """One slide. A PDF has further ones for the charts that do not fit on the first."""
    first, *further = _in_slides(description.charts)
    file = io.BytesIO()
    with _style():
        if extension == ".pdf":
            with PdfPages(file) as pages:
                for charts in (first, *further):
                    pages.savefig(_slide(description, charts, left_out=0))
        else:
            slide = _slide(description, first, left_out=sum(map(len, further)))
            slide.savefig(file, format=extension[1:], dpi=144)
    return file.getvalue()


def plot(description: Description, view: str | None, ax: Any) -> Any:
    """Draw on `ax` or on a new figure, and return the Axes; of several charts, the first."""
    picture = description.map
    views = {each.name.lower(): each for each in picture.views} if picture else {}
    if view is not None and view not in views:
        raise InputError(f"view {view!r} is unknown. Use {', '.join(views)}.")
    title = shortened(description.title, 100)
    with _style():
        if picture:
            if ax is None:
                ax = _new_figure(PLOT_WIDTH / map_aspect(picture) + LEGEND_HEIGHT).subplots()
            inches = tuple(
                ax.get_position(original=True).size * ax.figure.bbox.size / ax.figure.dpi
            )
            draw_map(ax, picture, views[view] if view else picture.views[-1], inches)
            ax.set_title(title, loc="left")
        elif ax is None:
            sheet = _new_figure(sum(map(chart_height, description.charts)))
            sheet.suptitle(title)
            ax = _draw_charts(sheet, description.charts)
        else:
            _draw_charts_within(ax, description.charts)
    return ax


def _new_figure(height: float) -> Figure:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(PLOT_WIDTH, height + 0.5), layout="constrained")


def _in_slides(charts: list[Chart]) -> list[list[Chart]]:
    """In their order, but that the details which the terminal leaves out come last."""
    slides: list[list[Chart]] = [[]]
    for chart in sorted(charts, key=lambda chart: not chart.on_screen):
        if slides[-1] and sum(map(chart_height, [*slides[-1], chart])) > MOST_CHARTS_HEIGHT:
            slides.append([])
        slides[-1].append(chart)
    return slides


def _slide(description: Description, charts: list[Chart], left_out: int) -> Figure:
    """The heading on top, the assumptions at the foot, and the picture and findings between."""
    text_width = SLIDE_HEIGHT * SLIDE_SHAPE - 2 * MARGIN
    heading = _heading(description, text_width)
    foot = _foot(description, text_width, left_out)
    findings = [text for fact in description.facts for text in headline(fact, FINDINGS_WIDTH)]
    picture_height = LEAST_MAP_HEIGHT if description.map else sum(map(chart_height, charts))
    around = _height(heading) + _height(foot) + 1.5 * MARGIN
    height = max(SLIDE_HEIGHT, around + max(picture_height, _height(findings)))
    width = height * SLIDE_SHAPE

    slide = Figure((width, height))
    top = height - MARGIN - _height(heading)
    bottom = MARGIN / 2 + _height(foot)
    findings_left = width - MARGIN - FINDINGS_WIDTH
    _draw_blocks(slide, heading, MARGIN, height - MARGIN)
    _draw_blocks(slide, findings, findings_left, top)
    _draw_blocks(slide, foot, MARGIN, bottom)
    if picture := description.map:
        inches = findings_left - 2 * MARGIN, top - bottom - LEGEND_HEIGHT
        ax = _add_axes(slide, MARGIN, bottom + LEGEND_HEIGHT, *inches)
        draw_map(ax, picture, picture.views[-1], inches)
    elif charts:
        _place_charts(slide, charts, findings_left - MARGIN, bottom, top)
    return slide


def _heading(description: Description, width: float) -> Blocks:
    events = description.events
    if len(events) > MOST_EVENTS + 1:
        events = [*events[:MOST_EVENTS], f"and {count(len(events) - MOST_EVENTS, 'more event')}"]
    return [
        Text([description.title], width, 17, INK, bold=True, space_below=0),
        Text([description.network, *events], width, 9.5),
    ]


def _foot(description: Description, width: float, left_out: int) -> Blocks:
    """The tables that were asked for, and the main assumptions. Notices on the input stay off."""
    blocks: list[Text | Grid] = []
    for table in description.tables:
        if table.caption:
            blocks.append(Text([table.lead], width, 9, INK, space_below=0.02))
            if len(table):
                blocks.append(Grid(table, width))
    main = [fact for fact in description.assumptions if fact.depth == Depth.SCREEN]
    sentences = [f"{fact.label}: {fact.text}" for fact in main]
    if doubts := sum(fact.alarm for fact in description.assumptions):
        sentences.append(f"The input has {count(doubts, 'warning')}: see the page or workbook.")
    if left_out:
        sentences.append(f"The page and the PDF have {count(left_out, 'more chart')}.")
    sentences += [f"Made {fact.text}." for fact in description.assumptions if fact.label == "Made"]
    return [*blocks, Text(["  ".join(sentences)], width, 7)]


def _height(blocks: Blocks) -> float:
    return sum(block.height for block in blocks)


def _draw_blocks(slide: Figure, blocks: Blocks, left: float, top: float) -> None:
    for block in blocks:
        block.draw(slide, left, top)
        top -= block.height


def _add_axes(slide: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    """Axes at a place in inches."""
    across, up = slide.get_size_inches()
    return slide.add_axes((left / across, bottom / up, width / across, height / up))


def _place_charts(
    slide: Figure, charts: list[Chart], right: float, bottom: float, top: float
) -> None:
    """One above the other, with room for the title and legend above each, and the axis below."""
    above = 0.55
    below = 0.5
    has_names_at_side = any(chart.bars and chart.dated for chart in charts)
    left = MARGIN + (2.2 if has_names_at_side else 0.9)
    stretch = min(1.8, (top - bottom) / sum(map(chart_height, charts)))
    for chart in charts:
        height = chart_height(chart) * stretch
        top -= height
        inner = max(height - above - below, 0.25)
        draw_chart(_add_axes(slide, left, top + below, right - left, inner), chart)


def _draw_charts(sheet: Figure, charts: list[Chart]) -> Any:
    if len(charts) <= 1:
        return _draw_charts_within(sheet.subplots(), charts)
    heights = [chart_height(chart) - 0.7 for chart in charts]
    panels = sheet.subplots(len(charts), height_ratios=heights)
    for panel, chart in zip(panels, charts, strict=True):
        draw_chart(panel, chart)
    return panels[0]


def _draw_charts_within(ax: Any, charts: list[Chart]) -> Any:
    if len(charts) == 1:
        draw_chart(ax, charts[0])
        return ax
    ax.set_axis_off()
    for place, chart in enumerate(reversed(charts)):
        draw_chart(ax.inset_axes([0, place / len(charts), 1, 0.6 / len(charts)]), chart)
    return ax


@contextmanager
def _style() -> Iterator[None]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    settings: Any = {
        "font.family": ["DejaVu Sans", *(name for name in _CJK if name in installed)],
        "font.size": 9,
        "text.parse_math": False,  # a $ in a name is a dollar sign
        "text.color": INK,
        "svg.fonttype": "none",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": GREY,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
