"""A case as railflow takes it: floats in DataFrames, events and keywords."""

import math
from fractions import Fraction

import pandas as pd

import railflow
from exact.railway import SPEED
from exact.turning import TurningRailway

EVENTS = {
    "maintenance": railflow.Maintenance,
    "closure": railflow.Closure,
    "expansion": railflow.Expansion,
    "hsr": railflow.HighSpeedRail,
}
COLUMNS = {
    "reserved": ["links.reserved"],
    "limits": [
        "links.max_axle_load",
        "links.max_train_length",
        "shipments.axle_load",
        "shipments.train_length",
    ],
    "needs": ["links.provides", "shipments.needs"],
    "link costs": ["links.cost_factor", "links.toll"],
    "yards": ["stations.capacity"],
    "lots": ["shipments.lot", "shipments.train_load"],
    "speeds": ["links.speed", "links.minutes", "shipments.time_cost"],
    "turning back": ["stations.can_reverse"],
    "trains": ["shipments.train_load"],
    "rotations": ["shipments.rotation"],
    "fair": ["shipments.operator"],
}
OPTIONAL = {name for names in COLUMNS.values() for name in names}


def plain(value):
    if isinstance(value, tuple):
        return "|".join(value)
    return math.nan if value is None else float(value) if isinstance(value, Fraction) else value


def network_of(case):
    rows = {
        "links": [
            link
            | {f"max_{name}": link["limits"].get(name) for name in ("axle_load", "train_length")}
            | {"capacity_back": link["capacity_back"] if link["direction"] == "separate" else None}
            for link in case.railway.links.values()
        ],
        "shipments": [
            each | each["limits"] | {"route_links": ">".join(arc[0] for arc in each["route"])}
            for each in case.shipments
        ],
        "stations": [{"id": name} | each for name, each in case.railway.stations.items()],
    }
    applied = {name for feature in case.features for name in COLUMNS.get(feature, ())}
    left_out = (OPTIONAL - applied) | {"links.limits", "shipments.limits", "shipments.route"}
    frames = {
        table: pd.DataFrame(
            {key: plain(value) for key, value in row.items() if f"{table}.{key}" not in left_out}
            for row in each
        )
        for table, each in rows.items()
    }
    unit = "trains" if case.railway.in_trains else "tons"
    settings = {"capacity_unit": unit, "speed": SPEED, "format_version": 3}
    if isinstance(case.railway, TurningRailway):
        settings["reversal_cost"] = float(case.railway.reversal_cost)
        turns = [
            (station, *sorted(pair), kind) for (station, pair), kind in case.railway.turns.items()
        ]
        if turns:
            frames["turns"] = pd.DataFrame(turns, columns=["station", "from", "to", "turn"])
    return railflow.from_frames(**frames, **settings)


def events_of(case):
    return [_event(event) for event in case.events]


def _event(event):
    if event["kind"] == "new-line":
        link = event["link"]
        return railflow.NewLine(
            link["from"],
            link["to"],
            float(link["length"]),
            float(link["capacity"]) if link["capacity"] < math.inf else None,
            **{key: link[key] for key in ("id", "direction", "allows", "provides")},
            cost_factor=float(link["cost_factor"]) if link["cost_factor"] != 1 else None,
            toll=float(link["toll"]) or None,
            limits={name: float(most) for name, most in link["limits"].items()},
        )
    keywords = {key: event[key] for key in ("link", "station") if key in event}
    size = "cut" if event["kind"] == "maintenance" else "gain"
    if "amount" in event:
        keywords[size] = float(event["amount"])
    elif event.get("in hours"):
        keywords["hours"] = float(24 * event["share"])
    elif "share" in event:
        keywords[size] = f"{100 * event['share']}%"
    return EVENTS[event["kind"]](**keywords)


def keywords_of(options):
    return {name: plain(value) for name, value in options.items() if value is not None}
