"""The presenter of networks, plans and studies: how they show themselves in a notebook."""

import html
from typing import Any

from railflow.description.elements import Depth, Fact, Table
from railflow.description.of_result import Result, describe
from railflow.description.plan_facts import main_figures
from railflow.model.network import Network
from railflow.plans.plan import Plan
from railflow.plans.today import place
from railflow.reports.write import renderer
from railflow.solver.options import DEFAULT_TIME_LIMIT, Options
from railflow.solver.watch import Watch
from railflow.wording import inert

MOST_TABLES = 2
MOST_ROWS = 10


def summary_html(result: Result) -> str:
    description = describe(result)
    heading = " - ".join(filter(None, [description.network, description.title]))
    facts = "".join(map(_fact, description.facts))
    tables = "".join(map(_table, description.tables_at(Depth.SCREEN)[:MOST_TABLES]))
    # Both class names keep MathJax from reading a $ in a name as a formula.
    start = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{start}<p><b>{_text(heading)}</b></p><table>{facts}</table>{tables}</div>"


def summary_line(plan: Plan) -> str:
    """The first figures of the headline, as the text form of a plan gives them."""
    return inert(main_figures(plan))


def title(result: Result) -> str:
    return describe(result).title


def headline(result: Result) -> list[tuple[str, str]]:
    return [(fact.label, fact.text) for fact in describe(result).facts]


def plot(result: Result | Network, view: str | None, ax: Any) -> Any:
    if isinstance(result, Network):  # its map is that of today's routes, with all placed
        result = place(result, Options(), Watch(DEFAULT_TIME_LIMIT))
    return renderer("figure").plot(describe(result), view, ax)


def _fact(fact: Fact) -> str:
    return f"<tr>{_cell('th', fact.label)}{_cell('td', fact.text)}</tr>"


def _table(table: Table) -> str:
    columns = table.at(Depth.SCREEN)
    rows = [[_cell("th", each.heading, each.numeric) for each in columns]]
    for row in range(min(len(table), MOST_ROWS)):
        rows.append([_cell("td", each.text(each.cells[row]), each.numeric) for each in columns])
    head, *body = (f"<tr>{''.join(cells)}</tr>" for cells in rows)
    more = f"<p>... and {len(table) - MOST_ROWS:,} more</p>" if len(table) > MOST_ROWS else ""
    caption = f"<p><b>{_text(table.title)}</b> {_text(table.note)}</p>"
    return f"{caption}<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>{more}"


def _cell(tag: str, text: str, right: bool = False) -> str:
    return f'<{tag} style="text-align:{"right" if right else "left"}">{_text(text)}</{tag}>'


def _text(text: str) -> str:
    return html.escape(inert(text))
