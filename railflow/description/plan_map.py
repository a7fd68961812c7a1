"""A plan's map: before, after, and what changed."""

import numpy as np

from railflow.description import maps
from railflow.description.capacities import change_columns, link_names
from railflow.description.colours import BLUE, GREY, ORANGE, WHITE
from railflow.description.maps import Map, View
from railflow.description.marks import Mark, event_mark, middle_line, reversal_mark, yard_marks
from railflow.description.names import Names
from railflow.description.quantities import Units
from railflow.model.routes import Array, Routes
from railflow.plans.plan import Plan
from railflow.plans.tables import load_changed

# On a large network a few small detours reach everywhere. The map opens on the bulk of the change:
# the lines that have at least this share of the largest.
BULK = 1 / 8


def plan_map(plan: Plan, names: Names, units: Units) -> Map:
    """The loads before and after the plan, and their difference."""
    links = plan.links
    load_before = links["load_before"].to_numpy()
    load_after = links["load_after"].to_numpy()
    capacity_before = links["capacity_before"].to_numpy()
    capacity_after = links["capacity_after"].to_numpy()
    heaviest = max(load_before.max(initial=0), load_after.max(initial=0))
    event = event_mark(plan.network.track, plan.change.touched)
    marks = [event, _reversal_mark(plan), *_bottleneck_marks(plan)]

    shift = np.where(load_changed(links), load_after - load_before, 0)
    tone, legend = maps.tones(
        [
            (shift == 0, GREY, "Unchanged"),
            (shift < 0, BLUE, "Less freight"),
            (shift > 0, ORANGE, "More freight"),
        ]
    )
    width, widest = maps.widths(units, "change of load", np.abs(shift))
    views = [
        maps.fullness_view("Before", units, load_before, capacity_before, heaviest, [event]),
        maps.fullness_view("After", units, load_after, capacity_after, heaviest, marks),
        View("Change", width, widest, tone, legend, capacity_after == 0, marks, hollow=(BLUE,)),
    ]
    focus = links["event"].to_numpy() | (width >= BULK)
    columns = link_names(names, links) + change_columns(units, links)
    routes = {"old": plan.before.routes, "new": plan.network.routes}
    return Map(plan.network, links, columns, views, focus, routes)


def _reversal_mark(plan: Plan) -> Mark:
    """Where rerouted trains reverse that did not before, the busiest station first."""
    track = plan.network.track
    draw = plan.network.draw[plan.moved]

    def reversing(routes: Routes) -> Array:
        return track.reversals(routes.take(plan.moved)).flow(draw, len(track.stations))

    if not track.has_turns:
        return reversal_mark(np.empty(0))
    return reversal_mark(reversing(plan.network.routes) - reversing(plan.before.routes))


def _bottleneck_marks(plan: Plan) -> list[Mark]:
    track = plan.network.track
    full_yard = np.zeros(len(track.stations), bool)
    middles = []
    for rows in plan.stretches:
        if rows[0] >= track.first_yard:
            full_yard[rows[0] - track.first_yard] = True
        else:
            middles.append(middle_line(track, rows.tolist()))
    return [*yard_marks(track, full_yard), Mark("Bottleneck", "ring", WHITE, middles)]
