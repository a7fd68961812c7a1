"""Seeded: any text gives a value or an InputError, and what is written reads back the same."""

import contextlib
import math
import random

import pandas as pd
import pytest

from railflow import InputError, from_frames, load
from railflow.formats.sheet import route_text
from railflow.notation import units
from railflow.notation.numbers import readings
from railflow.notation.prices import Price, price
from railflow.reading.route_syntax import PlainRoutes, route_stations
from railflow.reading.schema import KINDS
from railflow.reading.station_directory import Directory
from railflow.reading.tabular.headers import claims, resembles

SEEDS = pytest.mark.parametrize("seed", range(3))


def scrawl(rng, pieces, most=7):
    return "".join(rng.choices(pieces, k=rng.randint(0, most)))


@SEEDS
def test_a_number_reads_back_in_every_style(seed):
    rng = random.Random(seed)
    for _ in range(500):
        value = round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 11), rng.randint(0, 4))
        mark = rng.choice(".,")
        group = rng.choice(["", " ", "'", "\u202f", ".,".replace(mark, "")])
        assert readings(f"{value:,.4f}".translate({44: group, 46: mark}))[mark] == value
        assert readings(repr(value * 1e-9))["."] == value * 1e-9


@SEEDS
def test_any_cell_gives_a_sound_figure_or_an_error(seed):
    rng, outcomes = random.Random(seed), set()
    pieces = [*"0123456789.,-e ", "٣", "²", "１", "inf", "nan", "km", "t", "€", "999", "%", "_"]
    for _ in range(1000):
        assert not any(map(math.isnan, readings(scrawl(rng, pieces)).values()))
    for _ in range(40):
        name = rng.choice(["length", "capacity", "reserved", "toll", "cost_factor"])
        try:
            links = from_frames(
                [{"from": "A", "to": "B", "length": 1, name: scrawl(rng, pieces, 2) or "1"}],
                format_version=2,
            ).links
        except InputError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert not links[name][0] < 0
    assert outcomes == {"read", "refused"}


@SEEDS
def test_any_header_is_understood_or_not(seed):
    rng = random.Random(seed)
    pieces = [
        *"()[]/_ -",
        "capacity",
        "length",
        "trains",
        "tons",
        "per",
        "day",
        "km",
        "max",
        "万吨",
        "列",
        "2025",
        "k",
        "ß",
    ]
    for _ in range(600):
        text = scrawl(rng, pieces)
        for kind in KINDS:
            assert claims(kind, text).keys() <= kind.keys()
            assert resembles(kind, text, rng.choice(list(kind))) in (True, False)
        assert units.stated_flow(text).scale > 0
        assert (price(text, "km") or Price(1)).factor > 0


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_every_declared_header_means_its_column_in_any_case(kind):
    for name, column in kind.items():
        for word in (name, *column.spellings.split()):
            assert name in claims(kind, word.upper().replace("_", " "))


@SEEDS
def test_routes_read_back_and_both_readers_agree(seed):
    rng = random.Random(seed)
    pieces = [*'ab-,>/ ["', "->", "大", "longer than eight"]
    for _ in range(60):
        ids = sorted(
            {
                scrawl(rng, pieces if rng.random() < 0.5 else "abc", 3).strip() or "x"
                for _ in range(6)
            }
        )
        stations = Directory(ids, [""] * len(ids), "stations")
        route = rng.choices(range(len(ids)), k=rng.randint(2, 6))
        assert route_stations(route_text([ids[each] for each in route]), stations) == route
        arrow = rng.choice([">", " -> ", "→"])
        texts = [arrow.join(rng.choices(ids, k=3)), "", scrawl(rng, [*ids, *pieces])]
        batch = PlainRoutes(stations).read(texts)
        for index, text in enumerate(texts):
            if text and batch[index].min() >= 0:
                assert batch[index].tolist() == route_stations(text, stations)
            with contextlib.suppress(InputError):
                assert min(route_stations(text, stations), default=0) >= 0


@SEEDS
def test_tntp_reads_back(tmp_path, seed):
    rng = random.Random(seed)
    links = [(n, n + 1, rng.uniform(1, 1e5), rng.choice([1.234, 7, 1e-5])) for n in range(1, 9)]
    gap, flows = rng.choice([" ", "\t", "  \t"]), [(n, rng.uniform(1, 99)) for n in range(2, 9)]
    rows = (gap + gap.join(map(str, link)) + rng.choice([";", " ;", ""]) for link in links)
    (tmp_path / "a_net.tntp").write_text("\n".join(["<NUMBER OF LINKS> 8", "~ note", *rows]))
    entries = (f"{end}{gap}:{gap}{tons};" + rng.choice(["", "\n"]) for end, tons in flows)
    (tmp_path / "a_trips.tntp").write_text(f"Origin{gap}1\n{''.join(entries)}")
    network = load(tmp_path)
    assert network.links[["capacity", "length"]].values.tolist() == [[c, km] for *_, c, km in links]
    assert network.volume.tolist() == [tons for _, tons in flows]


@SEEDS
def test_a_damaged_tntp_file_gives_a_network_or_an_error(tmp_path, seed):
    rng, outcomes = random.Random(seed), set()
    sound = {
        "net": "<NUMBER OF LINKS> 2 \n <FIRST THRU NODE> 1 \n ~ x \n 1 2 90 5 ; \n 2 3 90 7 ;",
        "trips": "<TOTAL OD FLOW> 9 \n Origin 1 \n 2 : 4 ; 3 : 5 ;",
        "node": "Node X Y ; \n 1 0 0 ; \n 2 1 0 ;",
    }
    pieces = [*"012.-e:;~<>\n\t", "Origin", "nan", "1e999", "lanes", "²"]
    for _ in range(40):
        damaged = rng.choice(list(sound))
        for name, text in sound.items():
            words = text.split(" ")
            if name == damaged:
                words[rng.randrange(len(words))] = scrawl(rng, pieces, 2)
            (tmp_path / f"a_{name}.tntp").write_text(" ".join(words), "utf-8")
        try:
            assert load(tmp_path).links["length"].between(0, 1e15).all()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("piece", ["1", "1,", " ", "-", "(", "/", "A-", "1 ", "total "])
def test_a_very_long_cell_or_header_ends_in_an_answer(piece):
    """A pattern that backtracks would not end at this size."""
    text = f"x{piece * 20_000}x"
    links = pd.DataFrame([{"from": "A", "to": "B", "length": 1, text: 1}])
    for name in ("volume", "route", "route_links", "origin"):
        freight = {"origin": "A", "destination": "B", "volume": 1, name: text[name == "volume" :]}
        with pytest.raises(InputError):
            from_frames(links, pd.DataFrame([freight]))
