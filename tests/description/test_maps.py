"""What a map marks and names."""

import pandas as pd
from coast import railway

import railflow
from railflow.description.of_result import describe


def line_of_halts():
    """A line of nine stations with a town in its middle, and a long way round."""
    names = ["Ash", "Halt 1", "Mill", "Brook East", "Brook", "Brook West", "Fen", "Halt 2", "Yew"]
    ids = [f"S{number}" for number in range(len(names))]
    links = {"from": [*ids[:-1], "S0"], "to": [*ids[1:], "S8"], "length": [10] * 8 + [500]}
    shipments = {"origin": ["S0"], "destination": "S8", "volume": 5}
    return railflow.from_frames(*map(pd.DataFrame, (links, shipments, {"id": ids, "name": names})))


def test_a_stretch_has_one_mark_and_its_ends_lead_the_labels():
    picture = describe(railflow.divert(line_of_halts(), railflow.Closure(path="S1,S6"))).map
    event = picture.views[-1].marks[0]
    assert picture.links["id"][event.lines].tolist() == ["S3-S4"]
    names = [name for _, name in picture.labels]
    assert {*names[:2]} == {"Halt 1", "Fen"} and {*names[2:5]} == {"Ash", "Yew", "Brook"}


def test_a_closed_station_is_marked_at_the_station():
    picture = describe(railflow.divert(line_of_halts(), railflow.Closure(station="Mill"))).map
    event = picture.views[-1].marks[0]
    assert (event.lines, event.stations, picture.labels[0][1]) == ([], [2], "Mill")


def test_a_rankings_map_shows_its_order():
    links = [("Hub", spoke, 10, None) for spoke in "ABC"]
    network = railway(links, [("Hub", "A", 800), ("Hub", "B", 55_800), ("Hub", "C", 20_000)])
    picture = describe(railflow.rank(network, jobs=1)).map
    view = picture.views[0]
    (numbers,) = view.marks
    assert numbers.texts == ["1", "2", "3"]
    assert picture.links["id"][numbers.lines].tolist() == ["Hub-B", "Hub-C", "Hub-A"]
    assert [view.legend[tone][1] for tone in view.tone] == [
        "Loses under 10,000 t",
        "Loses 30,000 t or more",
        "Loses 10,000 t to 30,000 t",
    ]
