"""A sparse simulator in floating point. It reads nothing but the gates' matrices."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Mapping

from qinduct.budget import Budget
from qinduct.gates import Operation

# Rounding stays far below this, so a larger difference is a real one.
TOLERANCE = 1e-7
MOST_AMPLITUDES = 1 << 16


class TooLarge(Exception):
    """The state has more than MOST_AMPLITUDES amplitudes."""


def simulate(
    gates: Iterable[Operation], basis: int, phase: float = 0.0, budget: Budget | None = None
) -> dict[int, complex]:
    """The state that a basis state becomes. Bit i of a basis state is qubit i.

    >>> from qinduct.gates import GATES
    >>> simulate([Operation(GATES["cx"], (0, 2))], 0b001)
    {5: (1+0j)}
    """
    state = {basis: cmath.exp(1j * phase)}
    for gate in gates:
        if budget:
            budget.check()
        matrix = gate.matrix
        spread = [
            sum((index >> i & 1) << qubit for i, qubit in enumerate(gate.qubits))
            for index in range(len(matrix))
        ]
        columns = {
            source: [(target, row[j]) for target, row in zip(spread, matrix, strict=True) if row[j]]
            for j, source in enumerate(spread)
        }
        after: dict[int, complex] = defaultdict(complex)
        for key, amplitude in state.items():
            for target, entry in columns[key & spread[-1]]:
                after[key & ~spread[-1] | target] += entry * amplitude
        state = {key: amplitude for key, amplitude in after.items() if abs(amplitude) > 1e-13}
        if len(state) > MOST_AMPLITUDES:
            raise TooLarge
    return state


def distance(one: Mapping[int, complex], other: Mapping[int, complex]) -> float:
    """The largest difference between two states' amplitudes, global phase included."""
    return max((abs(one.get(key, 0) - other.get(key, 0)) for key in {*one, *other}), default=0.0)
