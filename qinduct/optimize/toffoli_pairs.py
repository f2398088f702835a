"""Toffoli gates that compute and uncompute one value can each do with 3 CX instead of 6.

Qiskit's RCCX is a Toffoli gate times a phase that depends on the three bits. Write the circuit as
a sum over paths: if a later Toffoli gate reads, on every path, the very bits that an earlier one
wrote, then the two phases cancel, whatever lies between them. See Maslov, "Advantages of using
relative-phase Toffoli gates" (2016).
"""

from collections.abc import Sequence
from itertools import count

from qinduct.optimize.unrolling import Step

# What a qubit holds on each path: the xor of numbered terms. Term 0 is the constant 1.
_Value = frozenset[int]
_MAX_TERMS = 64  # Forgetting a value is always sound, and keeps the time linear.


def pair_toffolis(steps: Sequence[Step], width: int) -> list[Step]:
    """The steps, with both gates of each such pair turned into RCCX, which is its own inverse."""
    terms = count(1)
    values = [frozenset({next(terms)}) for _ in range(width)]
    products: dict[frozenset[_Value], int] = {}
    waiting: dict[tuple[_Value, ...], int] = {}
    paired = list(steps)
    for index, (name, qubits, matrix, _) in enumerate(steps):
        if name == "ccx":
            one, other, target = qubits
            for order in (qubits, (other, one, target)):
                earlier = waiting.pop(tuple(values[qubit] for qubit in order), None)
                if earlier is not None:
                    paired[earlier] = Step("rccx", steps[earlier].qubits)
                    paired[index] = Step("rccx", order)
                    break
            product = products.setdefault(frozenset((values[one], values[other])), next(terms))
            values[target] ^= {product}
            if earlier is None:
                waiting[tuple(values[qubit] for qubit in qubits)] = index
        elif name == "cx":
            values[qubits[1]] ^= values[qubits[0]]
        elif matrix is not None and matrix[0, 0] == 0:
            values[qubits[0]] ^= {0}
        elif name != "cz" and (matrix is None or matrix[0, 1] != 0):
            for qubit in qubits:
                values[qubit] = frozenset({next(terms)})
        if qubits and len(values[qubits[-1]]) > _MAX_TERMS:
            values[qubits[-1]] = frozenset({next(terms)})
    return paired
