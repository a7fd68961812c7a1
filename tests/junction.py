"""A junction with a sharp turn, small enough to work out by hand.

    West --10-- Fork --10-- East --10-- Terminus
                  \\
                   10-- South

A train between East and South has to change ends at Fork, unless a test says otherwise.
"""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

import railflow

LINKS = [("West", "Fork"), ("Fork", "East"), ("East", "Terminus"), ("Fork", "South")]


def junction(turn="reverse", stations=None, links=None, shipment=None, **settings):
    """With 100 t from East to South. `stations`, `links` and `shipment` are further columns."""
    names = ["West", "Fork", "East", "Terminus", "South"]
    by_station = {
        title: [values.get(name) for name in names] for title, values in (stations or {}).items()
    }
    freight = {"id": "S", "origin": "East", "destination": "South", "volume": 100}
    return railflow.from_frames(
        links=pd.DataFrame(LINKS, columns=["from", "to"]).assign(length=10, **links or {}),
        shipments=pd.DataFrame([freight | (shipment or {})]),
        stations=pd.DataFrame({"id": names, **by_station}),
        turns=pd.DataFrame([{"station": "Fork", "from": "East", "to": "South", "turn": turn}]),
        format_version=3,
        **settings,
    )


def with_random_turns(network, seed):
    """The network with some reversals, bans and places to turn back. Its routes stay."""
    rng = random.Random(seed)
    links = network.link_table
    rows = []
    for station in network.station_table["id"]:
        meeting = links["id"][(links["from"] == station) | (links["to"] == station)]
        kinds = ["through"] * 4 + ["reverse", "reverse", "banned"]
        rows += [(station, *pair, rng.choice(kinds)) for pair in combinations(meeting, 2)]
    can_reverse = [rng.choice(["true", ""]) for _ in network.station_table["id"]]
    return replace(
        network.with_column("stations.can_reverse", np.array(can_reverse, object)),
        turn_table=pd.DataFrame(rows, columns=["station", "from", "to", "turn"]),
    )
