"""Small random works programmes, and their best dates by trying all of them."""

import random
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd

import railflow
from railflow import Closure, Expansion, Maintenance, NewLine

DAY_ZERO = date(2027, 3, 1)


def day(number):
    return DAY_ZERO + timedelta(number)


def random_network(chance):
    stations = "ABCDE"[: chance.randint(3, 5)]
    ring = [*zip(stations, stations[1:] + stations[0], strict=True)]
    pairs = ring + [
        pair for pair in [("A", "C"), ("B", "D")] if len(stations) > 3 and chance.random() < 0.5
    ]
    links = pd.DataFrame(
        {
            "id": f"L{number}",
            "from": start,
            "to": end,
            "length": chance.randint(1, 30),
            "capacity": chance.choice([np.inf, 10, 15, 20, 30]),
            "direction": chance.choice(["shared", "shared", "separate"]),
            "toll": chance.choice([0, 0, 1.5]),
            "reserved": chance.choice([0, 0, 3]),
        }
        for number, (start, end) in enumerate(pairs)
    )
    priced = chance.choice([0, 0.5, 1])
    shipments = pd.DataFrame(
        dict(zip(("origin", "destination"), chance.sample(stations, 2), strict=True))
        | {
            "volume": chance.randint(1, 9),
            "unit_cost": chance.choice([0.1, 0.25]),
            "unserved_cost": chance.randint(2, 20) if chance.random() < priced else None,
            "lot": chance.choice([None, None, 2]),
        }
        for _ in range(chance.randint(2, 6))
    )
    yards = pd.DataFrame(
        {"id": [*stations], "capacity": [chance.choice([None, None, 25]) for _ in stations]}
    )
    return railflow.assign(railflow.from_frames(links, shipments, yards))


def random_works(chance, network, count):
    links, stations, works = [*network.links["id"]], [*network.stations["id"]], []
    for number in range(count):
        days, opens = chance.randint(1, 4), chance.randint(0, 5)
        about = {"name": f"W{number}", "crew": chance.choice(["", "", "", "x"])}
        if chance.random() < 0.8:
            about |= {"days": days, "earliest": day(opens)}
            about["latest"] = day(opens + days - 1 + chance.randint(0, 4))
        else:
            about |= {"start": day(opens), "days": days}
        if number and chance.random() < 0.12:
            about["after"] = f"W{chance.randrange(number)}"
        link = chance.choice(links)
        kinds = [
            *[Closure(link, **about)] * 3,
            *[Maintenance(link, chance.choice(["50%", "25%", 4, 9]), **about)] * 3,
            Maintenance(station=chance.choice(stations), hours=12, **about),
            Expansion(link, chance.choice([5, 5, "50%"]), **about),
            NewLine(
                *chance.sample(stations, 2), chance.randint(1, 20), 8, id=f"N{number}", **about
            ),
        ]
        works.append(chance.choice(kinds))
    return works


def random_case(seed):
    chance = random.Random(seed)
    network = random_network(chance)
    options = {"scope": chance.choice(["affected", "affected", "network"])}
    options |= chance.choice([{}, {}, {}, {"move_cost": 2}, {"max_moves": 1}])
    return network, random_works(chance, network, chance.randint(2, 5)), options


def starts_of(work):
    if work.start:
        return [(work.start - DAY_ZERO).days]
    return range(
        (work.earliest - DAY_ZERO).days, (work.latest - DAY_ZERO).days - int(work.days) + 2
    )


def keeps_the_rules(works, starts):
    runs = {
        w.name: range(start, start + int(w.days)) for w, start in zip(works, starts, strict=True)
    }
    in_order = all(runs[name].stop <= runs[w.name].start for w in works for name in w.after)
    crews = (pair for pair in combinations(works, 2) if pair[0].crew == pair[1].crew != "")
    return in_order and not any({*runs[a.name]} & {*runs[b.name]} for a, b in crews)


def all_totals(network, works, options):
    """For all starts that keep the rules and have a plan: the firm tons lost, and the money.

    Each comes as what the schedule counts, and as the calendar's own total.
    """

    @cache
    def harm(active):
        closures_last = sorted(active, key=lambda each: works[each].kind == "closure")
        undated = [replace(works[each], after=()) for each in closures_last]
        plan = railflow.divert(network, undated, **options)
        assert plan.status == "optimal"
        lost = plan.firm_unserved_volume - plan.firm_unserved_volume_before
        return np.array([Fraction(lost), Fraction(round(plan.proof.money, 7))])

    @cache
    def counted(active):
        cuts = [each for each in active if works[each].kind in ("closure", "maintenance")]
        harms = [harm(active)]
        for cut in cuts:
            with suppress(railflow.InputError):
                harms.append(harm(tuple(n for n in active if n == cut or n not in cuts)))
        return np.max(harms, axis=0) - harm(())

    totals = {}
    for starts in product(*map(starts_of, works)):
        if keeps_the_rules(works, starts):
            runs = [
                range(start, start + int(w.days)) for w, start in zip(works, starts, strict=True)
            ]
            sets = [tuple(n for n, run in enumerate(runs) if each in run) for each in range(15)]
            sets = [active for active in sets if active]
            with suppress(railflow.InputError):
                totals[starts] = tuple(sum(map(counted, sets))), tuple(sum(map(harm, sets)))
    return totals
