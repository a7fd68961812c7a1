"""The numbers that steer a ranking."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RankingParameters:
    """How long a list is, and how the work on it is portioned.

    Attributes
    ----------
    top
        The length of a list, unless another is asked for.
    few_stretches
        Up to so many loaded stretches, every one is planned and listed.
    candidates_a_round
        So many are refined before the bounds are looked at again. It does not depend on the
        number of workers, so that the result does not either.
    shipments_a_second, least_seconds
        Without a stated time limit, a solve gets a second for so many shipments of the network,
        and no less than this.
    chain_rounds, chains_a_round
        How many plans with many sites enlarged are searched for chains, and how many chains are
        tried from each.
    chain_margin
        The share by which a chain must help more than the sum of its sites. Otherwise a good
        upgrade would be listed again with every trifle that it makes possible.
    """

    top: int = 20
    few_stretches: int = 200
    candidates_a_round: int = 16
    shipments_a_second: float = 400
    least_seconds: float = 6.0
    chain_rounds: int = 4
    chains_a_round: int = 6
    chain_margin: float = 0.2


PARAMETERS = RankingParameters()
