"""What a result rests on: its costs, its limits, its inputs and their warnings."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

import numpy as np

from railflow.description.elements import Depth, Fact
from railflow.description.quantities import Units
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.network_data import REVERSAL_KM
from railflow.model.notice import Notice
from railflow.model.remedy import Option, Remedy
from railflow.model.rotations import Rotations
from railflow.model.routes import Array
from railflow.model.turns import SHARP_DEGREES
from railflow.solver.options import Options
from railflow.version import __version__
from railflow.wording import count, figure, listed, some

_SCOPES = {
    "affected": "Only freight that the events touch may move; the rest keeps its routes.",
    "network": "Any shipment may move, also to make room for another.",
}
_MADE_UP = {
    "shipments": "shipments (S1 is the first, and so on)",
    "links": "links (from their two stations)",
}
_APPLIED = {
    "links.reserved": "Capacities are what other traffic leaves for freight.",
    "stations.capacity": "A yard counts each shipment that starts, ends or passes there.",
    "links.cost_factor": "Some links have a cost factor.",
    "links.toll": "Tolls are included.",
    "shipments.needs": "Links must provide what a shipment needs.",
    "shipments.lot": "Shipments with a lot may split.",
    "shipments.rotation": "The shipments of a rotation lose the same number of lots.",
}


def default_cost(network: Network, options: Options) -> list[Fact]:
    """A headline where money rests on a figure that the user never chose."""
    shipments = _at_network_rate(network, options)
    if not network.default_unit_cost or not shipments:
        return []
    for_all = shipments == network.shipment_table["id"].nunique()
    whom = "" if for_all else f" for {count(shipments, 'shipment')}"
    rest = f"{whom}, railflow's default and not your figure"
    remedy = Remedy("Set unit_cost in network.toml")
    return [Fact("Assumed cost", _rate(network), rest, alarm=True, remedy=remedy)]


def assumptions(
    network: Network,
    options: Options,
    notices: Iterable[Notice],
    files: Iterable[Path | None] = (),
    *,
    moves: bool = True,
    search: str = "Each search",
) -> list[Fact]:
    """Without `moves`, nothing is said on what may move. `search` is what the time limit is for."""
    settings = network.settings
    about = ". ".join(filter(None, [size(network, Units.of(settings)), settings.description]))
    # Only made-up ids of shipments stand in the tables.
    ids_depth = Depth.SCREEN if "shipments" in network.made_up_ids else Depth.PAGE
    facts = [
        Fact("Costs", _costs(network, options)),
        _reversals(network),
        Fact("Lost freight", _service(network, options)),
        Fact("Limits", _limits(network, options) if moves else ""),
        Fact("Ids", made_up_ids(network), depth=ids_depth),
        Fact("Data", settings.credit),
        _made(),
        Fact("Inputs", _inputs([*network.sources, *filter(None, files)]), depth=Depth.PAGE),
        Fact("Network", about, depth=Depth.PAGE),
        Fact("Model", _model(network), depth=Depth.PAGE),
        Fact("CO₂", _co2(network), depth=Depth.PAGE),
        Fact("Search", _search(options, search), depth=Depth.PAGE),
    ]
    remarks = dict.fromkeys([*network.notices, *notices])
    for notice in sorted(remarks, key=lambda each: not each.warning):
        label = "Warning" if notice.warning else "Notice"
        facts.append(Fact(label, notice.message, alarm=notice.warning, depth=Depth.PAGE))
    return [fact for fact in facts if fact.value]


def public_assumptions(network: Network) -> list[Fact]:
    """Those that tell nothing of anyone's freight."""
    facts = [
        _reversals(network, with_default=False),
        Fact("Model", _model(network)),
        Fact("CO₂", _co2(network)),
        Fact("Data", network.settings.credit),
        _made(),
    ]
    return [fact for fact in facts if fact.value]


def made_up_ids(network: Network) -> str:
    whose = [text for table, text in _MADE_UP.items() if table in network.made_up_ids]
    return f"railflow made up the ids that were missing for {listed(whose)}." if whose else ""


def size(network: Network, units: Units) -> str:
    """Its stations, links and shipments, counted."""
    stations = count(len(network.station_table), "station")
    links = count(len(network.link_table), "link")
    km = figure(round(network.link_table["length"].sum()))
    shipments = count(network.shipment_table["id"].nunique(), "shipment")
    return f"{stations}, {links} ({km} km), {shipments} ({units.freight(network.volume.sum())})"


def _made() -> Fact:
    text = f"on {date.today().isoformat()} with railflow {__version__}"
    return Fact("Made", text, depth=Depth.PAGE)


def _at_network_rate(network: Network, options: Options) -> int:
    """How many shipments are costed at the network's rate, and not at one of their own."""
    table = network.shipment_table
    if options.cost != "distance":
        table = table[table["unit_cost"].isna()]
    return table["id"].nunique()


def _shipments(network: Network, rows: Array) -> str:
    """The parts of a split shipment count as one."""
    return count(network.shipment_table["id"][rows].nunique(), "shipment")


def _rate(network: Network) -> str:
    units = Units.of(network.settings)
    amount = f"{network.settings.unit_cost:g} {units.currency}".strip()
    return f"{amount} a {units.one}-km"


def _costs(network: Network, options: Options) -> str:
    """Whose cost of a ton-km counts, and whether time does."""
    settings = network.settings
    table = network.shipment_table
    shipments = _at_network_rate(network, options)
    rate = f"{_rate(network)} (the default)" if network.default_unit_cost else _rate(network)
    if not shipments:
        text = f"Each shipment's own cost of a {Units.of(settings).one}-km"
    elif shipments == table["id"].nunique():
        text = f"{rate} for all freight"
    else:
        text = f"Each shipment's own cost, and {rate} for the {shipments:,} without one"
    by_time = table["time_cost"].notna() & table["unit_cost"].isna()
    if options.cost != "distance" and by_time.any():
        has_speeds = not network.applied.isdisjoint({"links.speed", "links.minutes"})
        speed = "each link's speed" if has_speeds else f"{figure(settings.speed)} km/h"
        text += f", plus the cost of time at {speed}"
    stated = {"currency": settings.currency, "period": settings.period}
    unstated = [key for key, value in stated.items() if not value]
    return f"{text}. No {' or '.join(unstated)} is stated." if unstated else f"{text}."


def _reversals(network: Network, *, with_default: bool = True) -> Fact:
    """The default cost comes from the weight of all trains, and `with_default` gives its figure."""
    settings = network.settings
    if not network.track.has_turns:
        return Fact("Reversals", "")
    units = Units.of(settings).bare
    each = "train" if settings.capacity_unit == "trains" else "ton"
    cost = f"{units.money(network.reversal_cost, signed=False)} a {each}"
    text = f"Each takes {figure(settings.reversal_minutes)} minutes, and "
    remedy = None
    if settings.reversal_cost is not None:
        text += f"costs {cost}."
    else:
        haul = f"as much as {REVERSAL_KM} km of haul for an average {each}"
        text += (
            f"is assumed to cost {cost}, {haul}" if with_default else f"is assumed to cost {haul}"
        )
        text += ": railflow's default."
        remedy = Remedy("Give your own with ", Option("reversal_cost"), ".")
    if settings.turns == "angles":
        text = f"A train reverses where the map has a turn of over {SHARP_DEGREES:g}°. {text}"
    return Fact("Reversals", text, remedy=remedy)


def _service(network: Network, options: Options) -> str:
    costs = Costs.of(network, options.cost)
    units = Units.of(network.settings)
    stated = costs.unserved[~costs.firm]
    texts = []
    if len(stated):
        prices = " to ".join(map(figure, dict.fromkeys([stated.min(), stated.max()])))
        price = f"{prices} {units.currency}".strip() + f" a {units.one}"
        texts.append(f"Freight that does not run costs {price}, less the haul that is saved.")
    if costs.firm.any():
        whose = f"For {_shipments(network, costs.firm)} it" if len(stated) else "It"
        texts.append(f"{whose} has no price (unserved_cost), so carrying it comes before any cost.")
    return " ".join(texts)


def _limits(network: Network, options: Options) -> str:
    units = Units.of(network.settings).bare
    texts = [_SCOPES[options.scope]]
    if options.max_moves is not None:
        texts.append(f"At most {count(options.max_moves, 'move')}.")
    if options.move_cost:
        texts.append(f"Each move costs {units.money(options.move_cost, signed=False)}.")
    if options.max_detour:
        texts.append(f"A new route is at most {options.max_detour:g} times as long as today's.")
    if isinstance(options.lot, float):
        texts.append(f"Shipments may split into lots of {units.freight(options.lot)}.")
    elif options.lot:
        texts.append("Shipments may split into trains.")
    if len(Rotations.of(network)):
        texts.append("The shipments of a rotation lose the same number of lots.")
    if options.fair:
        texts.append(f"Losses are shared by {options.fair}, which comes before tons and cost.")
    if network.locked.any():
        texts.append(f"Locked to their routes: {_shipments(network, network.locked)}.")
    return " ".join(texts)


def _model(network: Network) -> str:
    if period := network.settings.period:
        texts = [f"Flows are averages over one {period}, with no timetable."]
    else:
        texts = [
            "Flows have no timetable. No period is stated, so totals over days take it as a day."
        ]
    texts += [text for column, text in _APPLIED.items() if column in network.applied]
    if limits := [name.replace("_", " ") for name in network.admission.limits]:
        texts.append(f"The links' limits on {listed(limits)} hold.")
    if not np.isnan(network.track.hours).all():
        texts.append("Delays are running times, with no waiting for a path.")
    return " ".join(texts)


def _co2(network: Network) -> str:
    settings = network.settings
    factors = []
    if "shipments.co2_rail" in network.applied:
        factors.append("each shipment's own factor by rail")
    elif settings.co2_rail is not None:
        factors.append(f"{settings.co2_rail:g} g a ton-km by rail")
    if settings.co2_road is not None:
        factors.append(
            f"{settings.co2_road:g} g a ton-km by road, over the length of the old route"
        )
    return f"It is reported and not optimised, at {listed(factors)}." if factors else ""


def _search(options: Options, search: str) -> str:
    if options.method == "greedy":
        return "A rule of thumb, in place of a search."
    near = f", or until within {100 * options.gap:g}% of the best" if options.gap else ""
    return f"{search} runs for up to {figure(options.seconds)} s{near}."


def _inputs(paths: list[Path]) -> str:
    folders: dict[Path, list[str]] = {}
    for path in dict.fromkeys(paths):
        folders.setdefault(path.resolve().parent, []).append(path.name)
    texts = [f"{some(names, 8)} in the folder {folder.name}" for folder, names in folders.items()]
    return "; ".join(texts) or "tables given in Python"
