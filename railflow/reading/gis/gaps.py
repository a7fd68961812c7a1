"""What joining across gaps does to lengths: no link may be shorter than the straight line.

A node that was made of several ends has one position. If the pieces kept only their drawn lengths,
a route could hop from track to track for nothing, and beat the straight line.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from railflow.model.routes import Array
from railflow.reading.gis.ground import Ground
from railflow.reading.gis.junctions import Piece

_MOST_CANDIDATES = 8  # positions that are tried for one node
_NOTHING = 1e-3  # metres


def node_positions(
    pieces: Sequence[Piece], piece_ends: Array, fixed: Mapping[int, Array], ground: Ground
) -> dict[int, Array]:
    """A mapped point for each node: the `fixed` one, or that of its ends which suits its pieces.

    `piece_ends` has the two mapped ends of each piece. A position suits a piece that is no shorter
    than the straight line from there to its other node.
    """
    in_space = ground.in_space(piece_ends.reshape(-1, 2)).tolist()
    node_of_end = [node for piece in pieces for node in (piece.tail, piece.head)]
    ends_of_node = defaultdict(list)
    for end, node in enumerate(node_of_end):
        ends_of_node[node].append(end)
    chosen_end = {node: ends[0] for node, ends in ends_of_node.items()}
    places = {node: in_space[end] for node, end in chosen_end.items()}
    places |= {node: ground.in_space(point[None])[0].tolist() for node, point in fixed.items()}

    def shortfall(node: int, place: list[float]) -> float:
        total = 0.0
        for end in ends_of_node[node]:
            piece = pieces[end // 2]
            straight = math.dist(place, places[node_of_end[end ^ 1]])
            total += max(0.0, straight - (piece.end - piece.start))
        return total

    movable = [node for node, ends in ends_of_node.items() if len(ends) > 1 and node not in fixed]
    for node in movable * 2:  # a second round, now that the neighbours have moved
        if shortfall(node, places[node]) > _NOTHING:
            candidates = ends_of_node[node][:_MOST_CANDIDATES]
            shortfalls = [shortfall(node, in_space[end]) for end in candidates]
            chosen_end[node] = candidates[int(np.argmin(shortfalls))]
            places[node] = in_space[chosen_end[node]]
    mapped = piece_ends.reshape(-1, 2)
    return {node: mapped[end] for node, end in chosen_end.items()} | dict(fixed)


def at_least_straight(drawn: Array, straight: Array, feature: Array) -> Array:
    """The metres of each piece, made up to the straight line between its nodes.

    What a piece gains, the curves of its feature's other pieces give up as far as they can, so
    that the feature keeps its length.
    """
    gained = np.where(straight - drawn > _NOTHING, straight - drawn, 0)
    curves = np.maximum(drawn - straight, 0)
    given_up = np.bincount(feature, gained) / np.maximum(np.bincount(feature, curves), _NOTHING)
    return drawn + gained - curves * np.minimum(given_up, 1)[feature]
