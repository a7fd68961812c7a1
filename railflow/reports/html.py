"""A report as one page that works offline."""

import html
import json
import re
from importlib.resources import files

import numpy as np

from railflow.description.description import Description
from railflow.description.elements import Depth
from railflow.reports.page_data import map_data, summary_data, table_data
from railflow.wording import inert

MOST_ROUTES = 10_000  # rows of a table whose routes the map can show; they fill most of a page
IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
EXPORT = re.compile(r"^export ", re.MULTILINE)


def render(description: Description, extension: str) -> str:
    tables = description.tables_at(Depth.PAGE)
    shown = {row for table in tables for row in (table.routes or [])[:MOST_ROUTES]}
    data = summary_data(description) | {
        "tables": [table_data(table, MOST_ROUTES) for table in tables],
        "map": description.map and map_data(description.map, np.array(sorted(shown), int)),
    }
    text = json.dumps(data, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    parts = {
        "title": html.escape(inert(description.title)),
        "style": _asset("style.css"),
        "data": text.replace("<", "\\u003c"),  # so that no name can end the script element
        "script": _joined("report.js", set()),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], _asset("template.html"))


def _joined(module: str, included: set[str]) -> str:
    """A module with its imports in place, as one script. No two may share a top-level name."""
    if module in included:
        return ""
    included.add(module)
    source = EXPORT.sub("", _asset(module))
    return IMPORT.sub(lambda line: _joined(line[1], included), source)


def _asset(name: str) -> str:
    return files("railflow.reports").joinpath("page", name).read_text("utf-8")
