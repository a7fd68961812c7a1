"""The quick questions about a result: one of its tables, and what lies behind a row."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

import railflow
from railflow.description.elements import Table, Wishes
from railflow.description.of_result import describe
from railflow.description.traffic import all_shipments, shipments_at, shipments_on
from railflow.errors import InputError
from railflow.plans.explain import find_shipment
from railflow.plans.groups import find_column
from railflow.plans.plan import Plan
from railflow.reports.page_data import spelt_routes, table_data
from railflow.server.worker.call import Call, part
from railflow.server.worker.results import Shown
from railflow.server.worker.workspace import Workspace
from railflow.wording import inert


def tables(workspace: Workspace, call: Call) -> dict[str, Any]:
    """The names and sizes of a result's tables."""
    found = workspace.results.get(call.get("result", str)).usual_tables
    listed = [
        {"name": inert(each.name), "rows": len(each), "urgent": each.urgent} for each in found
    ]
    return {"tables": listed}


def table(workspace: Workspace, call: Call) -> dict[str, Any]:
    shown = workspace.results.get(call.get("result", str))
    found = _table(shown, call.get("table", dict))
    has_routes = found.routes is not None or (shown.kind == "plan" and _lists_shipments(found))
    return table_data(found, most_routes=0) | {"has_routes": has_routes}


def row(workspace: Workspace, call: Call) -> dict[str, Any]:
    """The old and new route of a row and, where it is one shipment of a plan, its reason."""
    shown = workspace.results.get(call.get("result", str))
    found = _table(shown, call.get("table", dict))
    number = call.get("row", int)
    if not 0 <= number < len(found):
        raise InputError(f"the table has no row {number}.", code="bad-request")
    routing = shown.routing
    if found.routes is None:
        parts = find_shipment(routing.network, found.columns[0].cells[number])
        position = parts[np.argmin(routing.network.running[parts])]  # a lost part, if one is
    else:
        position = found.routes[number]
    before = routing.before if isinstance(routing, Plan) else routing.network
    old, new = (
        spelt_routes(shown.map, network.routes.take(np.array([position])))[0]
        for network in (before, routing.network)
    )
    answer: dict[str, Any] = {"old": old, "new": new}
    if isinstance(routing, Plan) and _lists_shipments(found):
        explanation = railflow.explain(routing, routing.network.shipment_table["id"].iloc[position])
        answer["why"] = table_data(_added_table(shown, Wishes(explanations=(explanation,))))
    return answer


def _lists_shipments(found: Table) -> bool:
    return found.columns[0].name == "Shipment"


def _table(shown: Shown, asked: dict[str, Any]) -> Table:
    """A table is made once, so that a row's number keeps its meaning."""
    key = json.dumps(asked, sort_keys=True)
    if key not in shown.tables:
        shown.tables[key] = _make_table(shown, asked)
    return shown.tables[key]


def _make_table(shown: Shown, asked: dict[str, Any]) -> Table:
    """By its `name`; the sums `by` a column; the shipments on a `link`, at a `station`, or all."""
    routing = shown.routing
    if "by" in asked:
        column = find_column(routing.network, part(asked, "by", str))
        return _added_table(shown, Wishes(by=(column,)))
    if "link" in asked:
        return shipments_on(routing, part(asked, "link", str))
    if "station" in asked:
        return shipments_at(routing, part(asked, "station", str))
    if "name" not in asked:
        return all_shipments(routing)
    for each in shown.usual_tables:
        if inert(each.name) == asked["name"]:
            return each
    raise InputError(f"there is no table {asked['name']!r}.", code="bad-request")


def _added_table(shown: Shown, wishes: Wishes) -> Table:
    """The table that a wish adds to the description."""
    usual = {each.name for each in shown.description.tables}
    wished = describe(shown.result, replace(wishes, usual_tables=False)).tables
    return next(each for each in wished if each.name not in usual)
