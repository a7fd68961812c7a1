"""Results for programs: the JSON, and a folder of CSV tables."""

import json
import re
from typing import Any

import pandas as pd

from railflow.description.elements import Wishes
from railflow.description.of_result import Result, sums_by
from railflow.plans.explain import Explanation
from railflow.plans.plan import Plan
from railflow.plans.sums import with_own_columns
from railflow.plans.tables import flat, records
from railflow.reading.works.works_schema import works_frame
from railflow.studies.study import Study


def json_form(result: Result, wishes: Wishes) -> dict[str, Any]:
    form = result.to_dict()
    if wishes.compare and isinstance(result, Plan):
        form["greedy_objective"] = result.greedy_objective
    if wishes.explanations:
        form["explanations"] = [explanation.to_dict() for explanation in wishes.explanations]
    if wishes.by:
        form["by"] = {column: records(sums_by(result, column)) for column in wishes.by}
    return form


def out_files(result: Result, wishes: Wishes, form: dict[str, Any]) -> dict[str, Any]:
    """A CSV file for each table, and the JSON `form`."""
    name, tables = _tables(result)
    if not isinstance(result, Plan):  # a plan's tables have them already
        tables = {title: with_own_columns(table, result.network) for title, table in tables.items()}
    for number, column in enumerate(wishes.by, 1):
        title = "by_" + re.sub(r"\W+", "_", column.casefold())[:60]
        tables[f"{title}_{number}" if title in tables else title] = sums_by(result, column)
    if wishes.explanations:
        tables["explanations"] = pd.concat(map(_rows, wishes.explanations), ignore_index=True)
    files = {f"{title}.csv": flat(table) for title, table in tables.items()}
    return files | {f"{name}.json": json.dumps(form, allow_nan=False) + "\n"}


def _tables(result: Result) -> tuple[str, dict[str, pd.DataFrame]]:
    if isinstance(result, Plan):
        tables = {"moves": result.moves, "unserved": result.unserved}
        tables |= {"link_loads": result.links, "bottlenecks": result.bottlenecks}
        if len(yards := result.stations):
            tables["station_loads"] = yards
        return "plan", tables
    if not isinstance(result, Study):
        return "today", result.tables()
    # A file named links.csv would pass for a network's.
    tables = {f"{result.kind}_{title}": table for title, table in result.tables.items()}
    if result.kind == "schedule":
        unit = result.network.settings.capacity_unit
        tables["works"] = works_frame(result.figures["events"], unit, result.scenarios[0].own_cells)
    return result.kind, tables


def _rows(explanation: Explanation) -> pd.DataFrame:
    words = {key: [getattr(explanation, key)] for key in ("shipment", "outcome", "reason")}
    return pd.DataFrame(words).join(flat(explanation.routes), how="outer").ffill()
