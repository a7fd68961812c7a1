"""Chains: stretches and yards that help only if they are enlarged together.

A way that is full in three places gains nothing from room in one of them. Such ways show in the
plan for a network in which every site is enlarged at once: the sites that one route overfills are
a chain. Each chain is then cut down to the sites that it cannot do without (a deletion filter).
This finds the chains on the best ways, and is no proof that there is no other.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from railflow.studies.answer import Answer
from railflow.studies.ranking.parameters import PARAMETERS
from railflow.studies.ranking.upgrades import Sites, Upgrade
from railflow.studies.settling import Score


def find_chains(
    sites: Sites,
    candidates: Sequence[int],
    plan_for: Callable[[Upgrade], Answer],
    help_of: Callable[[Sequence[Upgrade]], list[Score]],
) -> list[Upgrade]:
    """The chains among the `candidates` that help clearly more than their sites one at a time."""
    chains: list[Upgrade] = []
    enlarged = set(candidates)
    for _ in range(PARAMETERS.chain_rounds):
        if len(enlarged) < 2:
            break
        needs = _needs_of_routes(sites, sorted(enlarged), plan_for(tuple(sorted(enlarged))))
        longer = [upgrade for upgrade, _ in needs.most_common() if len(upgrade) > 1]
        for upgrade in longer[: PARAMETERS.chains_a_round]:
            chain = _without_needless_sites(upgrade, help_of)
            if chain not in chains and _beats_its_sites(chain, help_of):
                chains.append(chain)
        if not needs:
            break
        # Without the sites that this plan took, the next one shows the ways that come second.
        enlarged -= {site for upgrade in needs for site in upgrade}
    return chains


def _needs_of_routes(sites: Sites, enlarged: Sequence[int], plan: Answer) -> Counter[Upgrade]:
    """The tons whose new route overfills each set of sites."""
    if plan.error:
        return Counter()
    track = sites.today.track
    overfilled = sites.overfilled(plan)
    sites_of_part: list[list[int]] = [[] for _ in plan.routing.volumes]
    for site in enlarged:
        rows = np.zeros(len(overfilled), bool)
        rows[sites.rows[site]] = overfilled[sites.rows[site]]
        if rows.any():
            for part in np.flatnonzero(track.crossing(plan.routing.routes, rows)):
                sites_of_part[part].append(site)
    needs: Counter[Upgrade] = Counter()
    for needed, volume in zip(sites_of_part, plan.routing.volumes, strict=True):
        if needed:
            needs[tuple(needed)] += volume
    return needs


def _without_needless_sites(
    chain: Upgrade, help_of: Callable[[Sequence[Upgrade]], list[Score]]
) -> Upgrade:
    for site in chain:
        shorter = tuple(other for other in chain if other != site)
        if shorter:
            with_it, without_it = help_of([chain, shorter])
            if without_it >= with_it:
                chain = shorter
    return chain


def _beats_its_sites(chain: Upgrade, help_of: Callable[[Sequence[Upgrade]], list[Score]]) -> bool:
    together, *alone = help_of([chain, *((site,) for site in chain)])
    summed = np.sum(alone, axis=0)
    tons, money = summed + PARAMETERS.chain_margin * np.abs(summed)
    if together[0] != summed[0]:
        return together[0] > tons
    return together[1] > money
