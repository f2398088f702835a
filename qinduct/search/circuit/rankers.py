"""Guesses at how much of a task is left, which steer a beam search. Lower is better."""

from typing import Protocol

import numpy as np

from qinduct.search.circuit import compiled, paulis
from qinduct.search.circuit.bits import Bits
from qinduct.search.circuit.moves import Moves
from qinduct.search.circuit.space import Space
from qinduct.search.circuit.task import Array, Task, act, bit_order


class Ranker(Protocol):
    """Keeps its own view of what is left, one row for each state of the beam.

    ``seconds`` is a rough time to rank the children of one state.
    """

    start: Array
    seconds: float

    def scores(self, views: Array) -> Array:
        """A score for undoing each move from each state."""

    def advance(self, views: Array, parents: Array, moves: Array) -> Array:
        """Row i views ``parents[i]`` with ``moves[i]`` undone."""


class PauliSpread:
    """Follows X and Z of each qubit through what is left.

    Each is a single Pauli string when nothing is left. The score grows with the number of strings
    that it spreads over, and with the number of qubits on which they differ from it.
    """

    def __init__(self, task: Task, moves: Moves) -> None:
        self.moves = moves
        before, after = paulis.observed(task)
        self.start = after[None].astype(np.float32)
        distance = np.where(abs(before) > 1e-3, 0, task.qubits)
        for qubit in range(task.qubits):
            digits = distance.reshape(len(before), -1, 4, 4**qubit)
            np.minimum(digits, digits.min(axis=2, keepdims=True) + 1, out=digits)
        self.weights = (1 + 0.5 * distance).astype(np.float32)
        # Undoing a move gathers from the strings that doing it would reach.
        images = (paulis.string_images(move.matrix, move.qubits, task.qubits) for move in moves)
        starts, targets, values = zip(*images, strict=True)
        self.seconds = len(after) * (sum(map(len, targets)) * 0.2e-9 + 4**task.qubits * 8e-9)
        self._numpy_seconds = len(moves) * self.start.size * 2e-9
        if not compiled.available():
            self.seconds = self._numpy_seconds
        offsets = np.cumsum([0, *map(len, targets[:-1])])
        self._table = (
            (np.array(starts) + offsets[:, None]).astype(np.uint32),
            np.concatenate(targets).astype(np.uint32),
            np.concatenate(values).astype(np.float32),
        )

    def spreads(self, views: Array) -> Array:
        """The score's terms, by state, observable and move."""
        sums = np.empty((*views.shape[:2], len(self.moves)), dtype=np.float32)
        if compiled.repays("spreads", len(views) * self._numpy_seconds):
            compiled.kernel("spreads")(views, *self._table, self.weights, sums)
        else:
            by_string = views.transpose(1, 2, 0).copy()
            for index, move in enumerate(self.moves):
                order = bit_order(paulis.digit_bits(move.qubits), views.shape[2])[0]
                matrix = paulis.transfer(move.matrix).astype(np.float32)
                blocks = by_string.take(order, axis=1).reshape(-1, len(matrix), len(views))
                after = abs(matrix @ blocks).reshape(by_string.shape)
                sums[:, :, index] = (self.weights[:, None, order] @ after)[:, 0].T
        return np.log(sums, out=sums)

    def scores(self, views: Array) -> Array:
        scores: Array = self.spreads(views).sum(axis=1)
        return scores

    def advance(self, views: Array, parents: Array, moves: Array) -> Array:
        return self.moved(views[parents], moves, undo=True)

    def moved(self, views: Array, moves: Array, undo: bool) -> Array:
        """The views, each changed in place by doing or undoing its move."""
        for index in np.unique(moves):
            move, rows = self.moves[index], np.flatnonzero(moves == index)
            matrix = paulis.transfer(move.matrix).astype(np.float32)
            flat = views[rows].reshape(-1, views.shape[2])
            moved = act(matrix if undo else matrix.T, paulis.digit_bits(move.qubits), flat)
            views[rows] = moved.reshape(-1, *views.shape[1:])
        return views


class ReedMuller:
    """Counts the products in the xor-of-products form of the bits that are still wrong."""

    def __init__(self, space: Bits, start: Array, goal: Array) -> None:
        self._space: Space = space
        self.start = start
        words = 1 << (goal.shape[2] - 1).bit_length()
        self._goal, self._padding = goal, [(0, 0), (0, 0), (0, words - goal.shape[2])]
        self.seconds = len(space.moves) * goal.size * 20e-9

    def scores(self, views: Array) -> Array:
        moves = range(len(self._space.moves))
        return np.stack([self._products(self._space.apply(views, m)) for m in moves], axis=1)

    def advance(self, views: Array, parents: Array, moves: Array) -> Array:
        return self._space.advance(views, parents, moves)

    def _products(self, states: Array) -> Array:
        wrong: Array = states ^ self._goal
        if self._padding[2][1]:
            wrong = np.pad(wrong, self._padding)
        for shift, mask in ((1, 0x55555555), (2, 0x33333333), (4, 0x0F0F0F0F), (8, 0x00FF00FF)):
            wrong ^= (wrong & np.uint32(mask)) << np.uint32(shift)
        for bit in range(wrong.shape[2].bit_length() - 1):
            halves = wrong.reshape(-1, 2, 1 << bit)
            halves[:, 1] ^= halves[:, 0]
        counts: Array = np.sqrt(np.bitwise_count(wrong).sum(axis=2, dtype=np.float32)).sum(axis=1)
        return counts
