"""Meeting in the middle: one frontier grows from the inputs, and one back from the outputs."""

import math
from collections.abc import Iterator

import numpy as np

from qinduct.search.circuit.frontier import Frontier
from qinduct.search.circuit.space import Children


class Meeting:
    """Sweep, grow, and repeat. After a sweep, no word lighter than ``bound`` is unseen.

    Cut any word after its longest part that one frontier holds. One more move leaves that
    frontier, so the rest is light enough for the other to hold it. A sweep tries all such moves.
    """

    def __init__(self, forward: Frontier, backward: Frontier) -> None:
        self.forward, self.backward = forward, backward

    @property
    def bound(self) -> float:
        return self.forward.next_weight + self.backward.next_weight

    @property
    def growing(self) -> Frontier:
        """The side to grow next. The forward one is favoured, since the cache may hold it."""
        forward, backward = self.forward, self.backward
        return forward if forward.growth_seconds <= 2 * backward.growth_seconds else backward

    @property
    def sweep_seconds(self) -> float:
        small = self._sides[0]
        return 5e-4 + small.seconds_to_expand(small.next_weight, math.inf)

    @property
    def can_sweep(self) -> bool:
        small = self._sides[0]
        return small.resources.has_room(small.bytes_to_expand(small.next_weight, math.inf))

    def seconds_until(self, bound: float) -> float:
        """A rough time for all further steps, up to the sweep that reaches ``bound``."""
        side = self.growing
        top = max(side.layers)
        earlier = max((w for w in side.layers if w <= top - side.space.moves.weights[0]), default=0)
        # Uneven weights make many thin layers, whose growth foretells nothing.
        if top == 0 or bound == math.inf or len(side.layers) > 64:
            return math.inf
        ratio = len(side.layers[top].keys) / len(side.layers[earlier].keys)
        # The two sides take turns, so each grows by half of the gap.
        exponent = (bound - self.bound - 1) / 2 / (top - earlier) * math.log(max(ratio, 1.1))
        return 1.5 * (side.growth_seconds + self.sweep_seconds) * math.exp(min(exponent, 100))

    def sweep(self, below: float, most: int) -> Iterator[list[int]]:
        """Up to ``most`` words lighter than ``below`` where the sides meet, lightest first."""
        small, table = self._sides
        batches = []
        for weight, layer in small.layers.items():
            rows = np.flatnonzero(table.may_hold(layer.keys))
            batches.append((weight, Children(layer.keys[rows], rows, np.full(len(rows), -1))))
        batches += small.children(small.next_weight, below - 1, table)
        keys, rows, moves = map(np.concatenate, zip(*(part for _, part in batches), strict=True))
        weights = np.concatenate([np.full(len(part.keys), weight) for weight, part in batches])
        found = table.find(keys)
        steps = np.append(small.space.moves.weights, 0)[moves[found.asked]]
        totals = weights[found.asked] + steps + found.weights
        for hit in np.lexsort((found.asked, totals))[:most]:
            if totals[hit] >= below:
                return
            index = found.asked[hit]
            near, far = (
                small.word(weights[index], rows[index]),
                table.word(found.weights[hit], found.rows[hit]),
            )
            middle = [int(moves[index])] if moves[index] >= 0 else []
            yield far + middle + near if small.space.backward else near + middle + far

    @property
    def _sides(self) -> list[Frontier]:
        return sorted((self.backward, self.forward), key=len)
