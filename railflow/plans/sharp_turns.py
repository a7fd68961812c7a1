"""The notice for a plan whose trains turn sharp corners on a network that states no turns."""

import numpy as np
import pandas as pd

from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.model.routes import Array, Routes
from railflow.model.turns import SHARP_DEGREES, Legs
from railflow.plans.outcome import Outcome
from railflow.plans.place_names import PlaceNames
from railflow.wording import count, some


def sharp_turn_notices(outcome: Outcome) -> list[Notice]:
    """Count the new routes that take a sharp turn at a junction, which their old one did not."""
    network = outcome.network
    if network.track.has_turns or network.settings.turns == "none" or not len(outcome.moved):
        return []
    legs = Legs(network.station_table, network.link_table)
    one, other = legs.sharp_pairs()
    if not len(one):
        return []
    arc_count = len(legs.tail)
    # A leg leaves its station, so a train arrives by the leg's way back.
    sharp = np.concatenate([(one ^ 1) * arc_count + other, (other ^ 1) * arc_count + one])
    old = _turns_taken(outcome.before.routes.take(outcome.moved), sharp, arc_count)
    new = _turns_taken(network.routes.take(outcome.moved), sharp, arc_count)
    moves, turns = np.divmod(np.setdiff1d(new, old), arc_count**2)
    if not len(moves):
        return []
    stations, times = np.unique(legs.head[turns // arc_count], return_counts=True)
    names = PlaceNames.of(network).stations
    commonest = [names[station] for station in stations[np.argsort(-times, kind="stable")]]
    text = (
        f"in {len(np.unique(moves)):,} of the {count(len(outcome.moved), 'new route')} a train "
        f"turns by more than {SHARP_DEGREES:g}°, as far as the map tells, at {some(commonest, 3)}. "
        "It would have to reverse there, which this plan does not count"
    )
    remedy = Remedy("Use ", Option("turns", "angles"), " to plan with such reversals.")
    return [Notice(text, code="sharp-turns", remedy=remedy)]


def _turns_taken(routes: Routes, turns: Array, arc_count: int) -> Array:
    """Each time that a route takes one of the turns, as one number: route × arc_count² + turn."""
    may_turn = np.zeros(arc_count, bool)
    may_turn[turns // arc_count] = True
    places = np.flatnonzero(may_turn[routes.arcs[:-1]])
    route = np.searchsorted(routes.starts, places, "right") - 1
    taken = routes.arcs[places].astype(np.int64) * arc_count + routes.arcs[places + 1]
    goes_on = places + 1 < routes.starts[route + 1]
    return (route * arc_count**2 + taken)[goes_on & pd.Index(taken).isin(turns)]
