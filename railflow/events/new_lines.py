"""A network with a new line: one more link, and the columns that it needs."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from railflow.errors import InputError, suggest
from railflow.events.amounts import counts_both_ways, in_capacity_unit
from railflow.events.kinds import NewLine
from railflow.events.places import Places
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.model.turns import Legs, with_old_turns_kept
from railflow.notation import units
from railflow.notation.numbers import single_number
from railflow.notation.spelling import key
from railflow.wording import figure


def with_line(network: Network, line: NewLine, places: Places) -> Network:
    """The new link comes last."""
    start = network.track.stations[places.station(line.from_station)]
    end = network.track.stations[places.station(line.to_station)]
    if start == end:
        text = f"the new line starts and ends at {start!r}. Name two stations."
        raise InputError(text, code="bad-new-line")
    stated = {
        "id": _free_id(network, line, f"{start}-{end}"),
        "from": start,
        "to": end,
        "length": line.length,
        "capacity": _capacity(network, line),
        "direction": line.direction,
        "allows": "|".join(line.allows),
    }
    optional = _optional_columns(line)
    for name, most in dict(line.limits).items():
        network, limited = _with_figure_applied(network, name, most)
        optional[f"max_{limited}"] = most
    for title, value in optional.items():
        if f"links.{title}" not in network.applied:
            blank = np.full(len(network.link_table), "" if isinstance(value, str) else np.nan)
            network = network.with_column(f"links.{title}", blank)

    old_links = network.link_table
    blanks = {title: math.nan if old_links[title].dtype.kind == "f" else "" for title in old_links}
    links = pd.concat([old_links, pd.DataFrame([blanks | stated | optional])], ignore_index=True)
    turns = network.turn_table
    if network.settings.turns == "angles":
        stations = network.station_table
        turns = with_old_turns_kept(Legs(stations, old_links), Legs(stations, links), turns)
    return network.with_more_links(links, turns)


def _free_id(network: Network, line: NewLine, default: str) -> str:
    if line.id in network.track.links:
        text = f"the id {line.id!r} belongs to an existing link. Choose another."
        raise InputError(text, code="bad-new-line")
    name = line.id or default
    while name in network.track.links:
        name += "-new"
    return name


def _capacity(network: Network, line: NewLine) -> float:
    if line.capacity is None:
        return math.inf
    capacity = in_capacity_unit("capacity", line.capacity, network.settings)
    is_doubled = line.direction == "shared" and counts_both_ways(line.capacity)
    return 2 * capacity if is_doubled else capacity


def _optional_columns(line: NewLine) -> dict[str, float | str]:
    stated = {
        "cost_factor": line.cost_factor,
        "toll": line.toll,
        "provides": "|".join(line.provides) or None,
    }
    return {title: value for title, value in stated.items() if value is not None}


def _with_figure_applied(network: Network, name: str, most: float) -> tuple[Network, str]:
    """The network in which the shipments' figure for a limit counts, and that figure's name.

    Where no other link has the limit, the figure has been one of the user's own columns.
    """
    for known in network.admission.limits:
        if key(known) == key(name):
            return network, known
    name = units.name_and_unit(name)[0]
    own = {key(units.name_and_unit(title)[0]): title for title in network.own_columns("shipments")}
    if key(name) in own and own[key(name)] in network.shipment_table:
        figures = _own_figures(network, own[key(name)])
        if own[key(name)] == name:  # the figures take the place of the text
            network = replace(network, applied=network.applied | {f"shipments.{name}"})
    elif name == "train_load" and not np.isnan(network.trains).all():
        figures = network.volume / network.trains
    else:
        known_limits = [f"max_{each}" for each in network.admission.limits]
        remedy = suggest(f"max_{name}", known_limits, f"Give the shipments a column {name}.")
        text = f"max_{name} {figure(most)} limits nothing, since no shipment has that figure."
        raise InputError(f"{text} {remedy}", code="limit-unused")
    return network.with_column(f"shipments.{name}", figures), name


def _own_figures(network: Network, title: str) -> Array:
    """In metres or tons, as all limits are."""
    codes, texts = pd.factorize(network.shipment_table[title].to_numpy(object))
    figures = np.array([single_number(text) for text in texts], float)
    # A figure such as 1.234 has the decimal mark of the others, or else a point.
    has_commas = any("," in text for text in texts[~np.isnan(figures)])
    if has_commas or not any("," in text for text in texts):
        figures = np.array([single_number(text, "," if has_commas else ".") for text in texts])
    for text, value in zip(texts, figures, strict=True):
        if text and not value >= 0:
            raise InputError(
                f"the shipments' {title!r} has {text!r}, which is not a plain figure. Mend it, so "
                "that the new line can limit it.",
                code="not-a-number",
                table="shipments",
                column=title,
            )
    factor, _ = units.size_in_metres_or_tons(units.name_and_unit(title)[1])
    return np.round(figures[codes] * factor, 9)
