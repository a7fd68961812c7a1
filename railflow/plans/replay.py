"""The routes of a stored plan, laid on the network again."""

import math
from collections import Counter, defaultdict
from itertools import chain, repeat
from typing import Any

import numpy as np
import pandas as pd

from railflow.model.lots import full_lots, lot_sizes
from railflow.model.network import Network
from railflow.model.routes import Array, Routes
from railflow.model.tolerances import ROUNDING
from railflow.plans.parts import divide, rejoined
from railflow.plans.phrases import refusals_text
from railflow.plans.placing import newly_overloaded
from railflow.plans.stored import is_number
from railflow.solver.solve import Routing
from railflow.wording import figure

Entry = dict[str, Any]
STORED_ROUNDING = 4 * ROUNDING  # of a volume that was divided, stored and added up again
ABSURD = 1e100  # a stated volume from which sums may overflow


class BrokenRoutes(Exception):
    """The figures of such a plan mean nothing."""

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults


def as_placed(network: Network, entries: list[Entry], lot: float | str | None) -> Network:
    """Today's network, with the routes that the plan gave the shipments that state none."""
    if network.placed is not None:
        again = network.placed if entries else np.empty(0, int)
        network = rejoined(network.rerouted(again, Routes.empty(len(again)), again))
    routing = routing_of(network, entries, ["links"] * len(entries), lot)
    stated = routing.shipments[network.running[routing.shipments]]
    ids = network.shipment_table["id"]
    _require([f"{name} is placed, but states its route" for name in ids.iloc[stated]])
    divided, parts, _ = divide(network, routing.shipments, routing.volumes, lot)
    before = divided.rerouted(parts, routing.routes, parts)
    overfull = newly_overloaded(network, before).tolist()
    _require([f"the routes placed for today overload {place(before, row)}" for row in overfull])
    return before


def routing_of(
    network: Network, entries: list[Entry], keys: list[str], lot: float | str | None
) -> Routing:
    """A part for each entry, on the links under its key; without either it does not run."""
    rows = _rows(network, entries)
    volumes = _volumes(network, rows, entries, lot)
    links: list[list[str]] = [
        entry.get(key, []) if key else [] for entry, key in zip(entries, keys, strict=True)
    ]
    must_run = np.array([key == "new_links" for key in keys], bool)
    return Routing(rows, volumes, _routes(network, rows, links, must_run))


def place(network: Network, row: int) -> str:
    return f"{'link' if row < network.track.first_yard else 'station'} {network.track.name(row)}"


def _require(faults: list[str]) -> None:
    if faults:
        raise BrokenRoutes(faults)


def _rows(network: Network, entries: list[Entry]) -> Array:
    """Each entry's row. The parts of a shipment that is split today differ in their links."""
    ids = network.shipment_table["id"]
    names = [entry["shipment"] for entry in entries]
    split = ids.duplicated(keep=False).to_numpy()
    whole = np.flatnonzero(~split)
    among_whole = pd.Index(ids[~split]).get_indexer(pd.Index(names, dtype=ids.dtype))
    rows = np.append(whole, -1)[among_whole]  # -1 for a shipment that is split or unknown
    parts: dict[str, dict[tuple[str, ...], int]] = defaultdict(dict)
    routes = network.track.link_lists(network.routes.take(np.flatnonzero(split)))
    for row, name, links in zip(np.flatnonzero(split).tolist(), ids[split], routes, strict=True):
        parts[name][tuple(links)] = row
    faults = []
    for number in np.flatnonzero(rows < 0):
        name = names[number]
        old = tuple(entries[number].get("old_links", ()))
        if name not in parts:
            faults.append(f"shipment {name} is not in the network")
        elif old not in parts[name]:
            faults.append(f"no part of {name} has the old_links {'>'.join(old) or '[]'}")
        else:
            rows[number] = parts[name][old]
    _require(list(dict.fromkeys(faults)))
    return rows


def _volumes(network: Network, rows: Array, entries: list[Entry], lot: float | str | None) -> Array:
    """All of a shipment that cannot split. Otherwise what the entry says, if that is whole lots."""
    whole = network.volume
    size = lot_sizes(network, lot)
    ids = network.shipment_table["id"]
    splits = size[rows] < whole[rows]
    repeats = Counter(rows[~splits].tolist())
    faults = [f"{ids.iat[row]} is listed {n} times" for row, n in repeats.items() if n > 1]
    volumes = whole[rows]
    for number in np.flatnonzero(splits):
        stated = entries[number].get("volume", volumes[number])
        volumes[number] = stated if is_number(stated) and abs(stated) < ABSURD else math.nan

    noise = STORED_ROUNDING * whole[rows]
    _, last_lot = full_lots(whole[rows], size[rows])

    def in_lots(tons: Array) -> Array:
        return np.abs(tons - np.round(tons / size[rows]) * size[rows]) <= noise

    with_last_lot = ~in_lots(volumes)
    fits = (volumes > 0) & (~with_last_lot | in_lots(volumes - last_lot))
    fits &= np.bincount(rows, with_last_lot)[rows] <= 1
    for number in np.flatnonzero(splits & ~fits):
        faults.append(
            f"{ids.iat[rows[number]]}: the volume {entries[number].get('volume')!r} "
            f"is not in lots of {figure(size[rows[number]])}"
        )
    listed = np.bincount(rows[splits], volumes[splits], len(whole))
    for row in np.flatnonzero(listed > whole * (1 + STORED_ROUNDING)):
        faults.append(
            f"{ids.iat[row]} is listed with {figure(listed[row])} of its {figure(whole[row])}"
        )
    _require(faults)
    return volumes


def _routes(network: Network, rows: Array, names: list[list[str]], must_run: Array) -> Routes:
    """Follow all routes from their origins at once, a link at a time."""
    track = network.track
    admission = network.admission
    number_of = {name: link for link, name in enumerate(track.links)}
    sizes = np.array([len(each) for each in names], int)
    links = np.fromiter(map(number_of.get, chain.from_iterable(names), repeat(-1)), np.int32)
    routes = Routes.from_sizes(sizes, np.zeros(len(links)))
    at = network.origin[rows]
    faults: dict[Any, str] = {}
    going = np.flatnonzero(sizes)
    for step in range(sizes.max(initial=0)):
        places = routes.starts[going] + step
        link = links[places]
        here = at[going]
        forwards = track.tail[2 * link] == here
        arc = np.where(forwards, 2 * link, 2 * link + 1)
        checks = {
            "takes link {link}, which does not exist": link < 0,
            "cannot take link {link} from {station}": track.tail[arc] != here,
            "runs the wrong way on the one-way link {link}": ~track.exists[arc],
            "takes link {link}, which does not admit it: {refusal}": (
                ~admission.links[admission.kind[rows[going]], link]
            ),
            "takes link {link}, which is closed": ~track.open[arc],
            "passes {station}, where routes may only end": ~track.through[here] & (step > 0),
        }
        for text, failing in checks.items():
            for index in np.flatnonzero(failing):
                number = going[index]
                refusal = refusals_text(network, rows[number], arc[index : index + 1])
                words = {"link": names[number][step], "station": track.stations[here[index]]}
                faults.setdefault(number, text.format(**words, refusal=refusal))
        routes.arcs[places] = arc
        at[going] = track.head[arc]
        going = going[(sizes[going] > step + 1) & ~np.any([*checks.values()], axis=0)]
    for number in np.flatnonzero((must_run | (sizes > 0)) & (at != network.destination[rows])):
        faults.setdefault(number, "does not arrive at its destination")
    for number in _looping(network, rows, routes):
        faults.setdefault(number, "runs in a loop")
    sound = np.setdiff1d(np.arange(len(routes)), list(faults))
    banned = track.banned_turns(routes.take(sound))
    for route in np.flatnonzero(banned.sizes).tolist():
        faults[sound[route]] = f"takes a banned turn at {track.stations[banned[route][0]]}"
    ids = network.shipment_table["id"]
    _require([f"{ids.iat[rows[number]]} {faults[number]}" for number in sorted(faults)])
    return routes


def _looping(network: Network, rows: Array, routes: Routes) -> Array:
    """The routes that pass a station twice or, where there are turns, a link twice one way."""
    if network.track.has_turns:
        arcs = len(network.track.row)
        passes = np.sort(routes.owners * arcs + routes.arcs)
        return np.unique(passes[1:][passes[1:] == passes[:-1]] // arcs)
    stations = len(network.track.stations)
    first_visit = np.arange(len(routes)) * stations
    arrivals = np.repeat(first_visit, routes.sizes) + network.track.head[routes.arcs]
    visits = np.sort(np.append(first_visit + network.origin[rows], arrivals))
    return np.unique(visits[1:][visits[1:] == visits[:-1]] // stations)
