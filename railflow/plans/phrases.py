"""Loads, shortfalls and limits as notices, errors and reasons put them."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from railflow.events.amounts import amount_text
from railflow.model.network import Network
from railflow.model.routes import Array
from railflow.plans.place_names import PlaceNames
from railflow.wording import count, figure, listed, some

LIMIT_UNITS = {"axle_load": " t", "train_length": " m", "train_load": " t", "train_weight": " t"}


def place_name(network: Network, row: int) -> str:
    """A link by its stations, or "the yard at" a station."""
    return PlaceNames.of(network).place([row])


def capacity_text(network: Network, amount: float) -> str:
    return amount_text(amount, network.settings.capacity_unit)


def loads_text(network: Network, rows: Array, load: Array) -> str:
    """Such as "Mine-Port (12 trains of 10)", for each row."""
    texts = []
    for row in rows:
        taken = capacity_text(network, load[row])
        capacity = figure(network.track.capacity[row])
        texts.append(f"{place_name(network, row)} ({taken} of {capacity})")
    return some(texts)


@dataclass(frozen=True)
class Obstacle:
    """A yard, or a run of links, that lacks the same amount of room for a shipment."""

    place: str
    is_yard: bool
    shortfall: float

    @property
    def text(self) -> str:
        return f"{self.place} is full" if self.is_yard else f"no room on {self.place}"


def obstacles(network: Network, shortfalls: dict[int, float]) -> list[Obstacle]:
    """From the rows of a way that lack room, in its order. The one that lacks most is first."""
    names = PlaceNames.of(network)
    found = []
    for shortfall, rows in groupby(shortfalls, shortfalls.__getitem__):
        for run in names.runs(rows):
            is_yard = run[0] >= network.track.first_yard
            found.append(Obstacle(names.place(run), is_yard, shortfall))
    return sorted(found, key=lambda obstacle: -obstacle.shortfall)


def shortfalls_text(network: Network, shortfalls: dict[int, float]) -> str:
    """The worst obstacle of a way. A second is named too, and more than that are counted."""
    worst, *others = obstacles(network, shortfalls)
    text = f"{worst.text} ({capacity_text(network, worst.shortfall)} short)"
    if len(others) == 1:
        shortfall = capacity_text(network, others[0].shortfall)
        if worst.is_yard or others[0].is_yard:
            return f"{text}, and {others[0].text} ({shortfall} short)"
        return f"{text}, {others[0].place} ({shortfall} short)"
    if others:
        return f"{text}, and too little in {count(len(others), 'more place')}"
    return text


def without_shortfalls(text: str) -> str:
    """A reason without the amounts of `shortfalls_text`, which tell how much others carry."""
    return re.sub(r" \([\d,.]+ \w+ short\)", "", text)


def refusals_text(network: Network, shipment: int, arcs: Array, *, in_full: bool = True) -> str:
    """The rules by which links of a way refuse a shipment, or "" if it may run there.

    The rule that bars the most kilometres leads. Unless `in_full`, the others are only named.
    """
    admission = network.admission
    admitting = admission.links[admission.kind[shipment]]
    # By the rule and the shipment's own figure: each refusing link, with what it allows.
    by_rule: dict[tuple[str, Any], dict[int, Any]] = defaultdict(dict)
    for link in (arcs[~admitting[arcs // 2]] // 2).tolist():
        for refusal in admission.refusals(shipment, link):
            by_rule[refusal.rule, refusal.shipment][link] = refusal.link

    def barred_km(key: tuple[str, Any]) -> float:
        return sum(network.track.length[2 * link] for link in by_rule[key])

    rules = sorted(by_rule, key=barred_km, reverse=True)
    names = PlaceNames.of(network)
    texts = [_refusal(names, rule, own, by_rule[rule, own]) for rule, own in rules]
    if in_full or len(texts) <= 1:
        return "; ".join(texts)
    others = listed([_trait(rule, own) for rule, own in rules[1:]])
    return f"{texts[0]} (also barred by {others})"


def _trait(rule: str, own: Any) -> str:
    if rule == "needs":
        return f"its need of {own.replace('|', ' and ')}"
    return f"its {rule.replace('_', ' ')}"


def _refusal(names: PlaceNames, rule: str, own: Any, allowed: dict[int, Any]) -> str:
    """`own` is the shipment's figure, and `allowed` that of each link that refuses it."""
    places = some(names.places(2 * link for link in allowed), 3)
    if rule == "class":
        return f"class {own}, which is not admitted on {places}"
    if rule == "needs":
        return f"needs {own.replace('|', ' and ')}, which is lacking on {places}"
    unit = LIMIT_UNITS.get(rule, "")
    allowances = []
    for most in sorted(set(allowed.values())):
        lines = names.places(2 * link for link, limit in allowed.items() if limit == most)
        verb = "allows" if len(lines) == 1 else "allow"
        allowances.append(f"{some(lines, 3)} {verb} {most:,.10g}{unit}")
    return f"{rule.replace('_', ' ')} {own:,.10g}{unit}, and {some(allowances, 3)}"
