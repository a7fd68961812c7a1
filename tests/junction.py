"""A junction with a sharp turn, small enough to work out by hand.

    West --10-- Fork --10-- East --10-- Terminus
                  \\
                   10-- South

A train between East and South has to change ends at Fork, unless a test says otherwise.
"""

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
