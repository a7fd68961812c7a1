"""Why one shipment moved, stayed or was dropped, described."""

from railflow.description.detours import ways
from railflow.description.elements import Column, Table, unless_blank
from railflow.description.journey_words import running_columns
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.plans.explain import Explanation
from railflow.wording import some

# By whether a route is today's, and whether it is planned.
_TAKEN = {(True, True): "today and planned", (True, False): "today", (False, True): "planned"}


def explanation_table(explanation: Explanation, names: Names, units: Units) -> Table:
    """The reason as its note, and a row for each route that the shipment might take."""
    routes = explanation.routes
    roles = zip(routes["today"], routes["planned"], strict=True)
    places = zip(routes["full_links"], routes["full_stations"], strict=True)
    full = [some(names.full_places(links, yards), 3) for links, yards in places]
    columns = [
        Column("Route", ways(names, routes["route"].tolist(), routes["links"].tolist())),
        Column("Taken", [_TAKEN.get(role, "") for role in roles]),
    ]
    outcome = explanation.outcome
    if routes["planned"].sum() > 1 or outcome == "unserved":
        columns += unless_blank(units.volume_column("Planned", routes["volume"]))
    columns += [
        Column("Length", routes["length"], "km", "number"),
        *running_columns(names, routes["hours"], routes["reversals"]),
        units.money_column("Cost", routes["cost"], "number"),
        *unless_blank(
            Column("No room on", full, main=True),
            Column("Not admitted", routes["refused"], main=True),
        ),
    ]
    if outcome == "unserved" and routes["planned"].any():
        outcome = "partly unserved"
    return Table(
        f"Why {explanation.shipment}",
        f"Shipment {explanation.shipment}: {outcome}",
        columns,
        explanation.reason,
        caption=True,
        links=routes["links"].tolist(),
    )
