"""Meeting in the middle on one full link."""

import random

import pandas as pd
import pytest

import railflow


@pytest.mark.parametrize("seed", range(3))
def test_yearly_volumes_of_one_unit_cost_meet_a_cut_to_the_ton(seed):
    rng = random.Random(seed)
    volumes = [rng.randint(100_000, 2_000_000) for _ in range(50)]
    links = [["A", "B", 100, sum(volumes)], ["A", "C", 60, None], ["C", "B", 70, None]]
    network = railflow.from_frames(
        pd.DataFrame(links, columns=["from", "to", "length", "capacity"]),
        pd.DataFrame({"origin": "A", "destination": "B", "volume": volumes, "route": "A>B"}),
    )
    phases = []
    cut = sum(volumes) // 3
    plan = railflow.divert(
        network, railflow.Maintenance("A-B", cut=cut), progress=lambda now: phases.append(now.phase)
    )
    assert (plan.moved_volume, plan.status) == (cut, "optimal")
    assert phases[-1] == "exchanging"
