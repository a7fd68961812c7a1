"""What a result rests on: its costs, its limits, its inputs and their warnings."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from railflow.description.elements import Depth, Fact
from railflow.description.quantities import Units
from railflow.model.costs import Costs
from railflow.model.network import Network
from railflow.model.notice import Notice
from railflow.model.routes import Array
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
}


def default_cost(network: Network, options: Options) -> list[Fact]:
    """A headline where money rests on a figure that the user never chose."""
    if not network.default_unit_cost or not (shipments := _at_network_rate(network, options)):
        return []
    for_all = shipments == network.shipment_table["id"].nunique()
    whom = "" if for_all else f" for {count(shipments, 'shipment')}"
    rest = f"{whom}, railflow's default and not your figure. Set unit_cost in network.toml"
    return [Fact("Assumed cost", _rate(network), rest, alarm=True)]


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
    settings, units = network.settings, Units.of(network.settings)
    remarks = sorted(dict.fromkeys([*network.notices, *notices]), key=lambda n: not n.warning)
    brief = {
        "Costs": _costs(network, options),
        "Lost freight": _service(network, options),
        "Limits": _limits(network, options) if moves else "",
        "Ids": made_up_ids(network),
    }
    further = {
        "Made": f"on {date.today().isoformat()} with railflow {__version__}",
        "Inputs": _inputs([*network.sources, *filter(None, files)]),
        "Network": ". ".join(filter(None, [size(network, units), settings.description])),
        "Model": _model(network),
        "Search": _search(options, search),
    }
    return [
        *(Fact(label, text) for label, text in brief.items() if text),
        *(Fact(label, text, depth=Depth.PAGE) for label, text in further.items()),
        *(
            Fact("Warning" if n.warning else "Notice", n.message, alarm=n.warning, depth=Depth.PAGE)
            for n in remarks
        ),
    ]


def made_up_ids(network: Network) -> str:
    whose = [text for table, text in _MADE_UP.items() if table in network.made_up_ids]
    return f"railflow made up the ids that were missing for {listed(whose)}." if whose else ""


def size(network: Network, units: Units) -> str:
    links, shipments = network.link_table, network.shipment_table["id"].nunique()
    return (
        f"{count(len(network.station_table), 'station')}, {count(len(links), 'link')} "
        f"({figure(round(links['length'].sum()))} km), {count(shipments, 'shipment')} "
        f"({units.freight(network.volume.sum())})"
    )


def _at_network_rate(network: Network, options: Options) -> int:
    table = network.shipment_table
    return table["id"][table["unit_cost"].isna() | (options.cost == "distance")].nunique()


def _shipments(network: Network, rows: Array) -> str:
    """The parts of a split shipment count as one."""
    return count(network.shipment_table["id"][rows].nunique(), "shipment")


def _rate(network: Network) -> str:
    units = Units.of(network.settings)
    return " ".join(
        filter(None, [f"{network.settings.unit_cost:g}", units.currency, f"a {units.one}-km"])
    )


def _costs(network: Network, options: Options) -> str:
    shipments, table = _at_network_rate(network, options), network.shipment_table
    rate = f"{_rate(network)} (the default)" if network.default_unit_cost else _rate(network)
    if not shipments:
        text = f"Each shipment's own cost of a {Units.of(network.settings).one}-km"
    elif shipments == table["id"].nunique():
        text = f"{rate} for all freight"
    else:
        text = f"Each shipment's own cost, and {rate} for the {shipments:,} without one"
    by_time = table["time_cost"].notna() & table["unit_cost"].isna()
    if options.cost != "distance" and by_time.any():
        text += f", plus the cost of time at {figure(network.settings.speed)} km/h"
    unstated = [key for key in ("currency", "period") if not getattr(network.settings, key)]
    return f"{text}. No {' or '.join(unstated)} is stated." if unstated else f"{text}."


def _service(network: Network, options: Options) -> str:
    costs, units = Costs.of(network, options.cost), Units.of(network.settings)
    stated, texts = costs.unserved[~costs.firm], []
    if len(stated):
        prices = " to ".join(map(figure, dict.fromkeys([stated.min(), stated.max()])))
        price = " ".join(filter(None, [prices, units.currency, f"a {units.one}"]))
        texts.append(f"Freight that does not run costs {price}, less the haul that is saved.")
    if costs.firm.any():
        whose = f"For {_shipments(network, costs.firm)} it" if len(stated) else "It"
        texts.append(f"{whose} has no price (unserved_cost), so carrying it comes before any cost.")
    return " ".join(texts)


def _limits(network: Network, options: Options) -> str:
    units, texts = Units.of(network.settings).bare, [_SCOPES[options.scope]]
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
    if (locked := network.locked).any():
        texts.append(f"Locked to their routes: {_shipments(network, locked)}.")
    return " ".join(texts)


def _model(network: Network) -> str:
    period, applied = network.settings.period, network.applied
    texts = [
        f"Flows are averages over one {period}, with no timetable."
        if period
        else "Flows have no timetable. No period is stated, so totals over days take it as a day.",
        "Shipments with a lot may split." if "shipments.lot" in applied else "",
        *(text for column, text in _APPLIED.items() if column in applied),
    ]
    if limits := [name.replace("_", " ") for name in network.admission.limits]:
        texts.append(f"The links' limits on {listed(limits)} hold.")
    return " ".join(filter(None, texts))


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
