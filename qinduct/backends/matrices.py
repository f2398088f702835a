"""A custom gate's matrix, for SDKs that take one and as rotations for languages that do not."""

import cmath
import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qinduct.gates import Gate
from qinduct.isometry import nearest_isometry

_ROUNDING = 1e-13


class Rotation(NamedTuple):
    """ry or p on ``target``, where each qubit in ``controls`` holds its given value."""

    kind: Literal["ry", "p"]
    radians: float
    target: int
    controls: dict[int, bool]


def unitary_of(gate: Gate) -> NDArray[np.complex128]:
    """The gate's matrix; the nearest unitary one if it was written with too few digits."""
    matrix = np.array(gate.matrix, dtype=np.complex128)
    if np.abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max() > _ROUNDING:
        matrix = nearest_isometry(matrix)
    return matrix


def rotations(gate: Gate) -> tuple[float, list[Rotation]]:
    """A global phase, and controlled rotations in time order, whose product is the gate.

    Givens rotations make the matrix diagonal. With the rows in Gray-code order, each mixes two
    basis states that differ in one qubit.
    """
    matrix, qubits = unitary_of(gate), range(gate.arity)
    order = [index ^ index >> 1 for index in range(len(matrix))]
    undoing: list[Rotation] = []
    for done, column in enumerate(order):
        for position in range(len(order) - 1, done, -1):
            kept, cleared = order[position - 1], order[position]
            if abs(matrix[cleared, column]) <= _ROUNDING:
                continue
            low, high = sorted((kept, cleared))
            target = (low ^ high).bit_length() - 1
            controls = {qubit: bool(low >> qubit & 1) for qubit in qubits if qubit != target}
            top, bottom = matrix[low, column], matrix[high, column]
            phase = cmath.phase(top / bottom) if min(abs(top), abs(bottom)) > _ROUNDING else 0.0
            half = -math.atan2(abs(bottom), abs(top)) + (math.pi / 2 if kept == high else 0)
            cos, sin = math.cos(half), math.sin(half)
            matrix[high] *= cmath.exp(1j * phase)
            matrix[[low, high]] = np.array([[cos, -sin], [sin, cos]]) @ matrix[[low, high]]
            undoing.append(Rotation("p", -phase, target, controls))
            undoing.append(Rotation("ry", -2 * half, target, controls))
    phase, diagonal = _phases(np.angle(matrix.diagonal()).tolist(), gate.arity)
    return phase, [r for r in (*diagonal, *reversed(undoing)) if abs(r.radians) > _ROUNDING]


def _phases(angles: list[float], arity: int) -> tuple[float, list[Rotation]]:
    """A diagonal as one phase for each set of qubits, applied where they all hold 1."""
    for qubit in range(arity):
        angles = [a - angles[i ^ 1 << qubit] * (i >> qubit & 1) for i, a in enumerate(angles)]
    found = []
    for index, angle in enumerate(angles[1:], start=1):
        *controls, target = (qubit for qubit in range(arity) if index >> qubit & 1)
        reduced = math.remainder(angle, math.tau)
        found.append(Rotation("p", reduced, target, dict.fromkeys(controls, True)))
    return angles[0] if abs(angles[0]) > _ROUNDING else 0.0, found
