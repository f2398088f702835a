"""The gates that a step may use, in every position on a window of a few wires."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from qinduct.gates import GATES, Gate, Operation
from qinduct.isqir.syntax import Angle, Apply
from qinduct.linear import Linear, N, fixed
from qinduct.search.family.tables import Action, Amplitudes, Table

# A weight is the chosen cost in these units, plus a little that prefers fewer, smaller gates.
UNIT = 64
_MOST_PRICE = 15


@dataclass(frozen=True, eq=False)
class Move:
    """A gate, or the gates of a composite, on wires 0, 1, 2 and so on of a window."""

    gates: tuple[Apply, ...]
    weight: int

    def on(self, wires: Sequence[Linear]) -> tuple[Apply, ...]:
        return tuple(replace(g, wires=tuple(wires[w.offset] for w in g.wires)) for g in self.gates)


@dataclass(frozen=True)
class Toolbox:
    """Built-in gates and composites of them, and the measure that steers the choice."""

    gates: tuple[Gate, ...]
    cost: str

    @property
    def permutes_freely(self) -> bool:
        """Whether the gates that permute basis states can make any permutation of three wires."""
        return {GATES["x"], GATES["cx"], GATES["ccx"]} <= set(self.gates)

    @property
    def makes_superpositions(self) -> bool:
        steps = (step for gate in self.gates for shape in _shapes(gate, ()) for step in shape)
        return not all(_table(step.gate, step.angle, 0).is_monomial for step in steps)

    def permutations(self, width: int) -> tuple[Move, ...]:
        """The moves that only permute basis states."""
        return _moves(self, width, (), "permutation")

    def moves(self, width: int, angles: tuple[Angle, ...], real: bool) -> tuple[Move, ...]:
        """All moves, or those with real matrices. p and cp come with each of the angles."""
        return _moves(self, width, angles, "real" if real else "any")

    def price(self, gate: Gate, angle: Angle | None = None) -> int:
        """What one built-in gate costs. An angle that is not given, or shrinks, is a fine one."""
        if self.cost not in ("cx", "t"):
            return gate.arity if self.cost == "arity" else 1
        from qinduct.search.circuit.prices import pricing

        turn = None if gate.matrix else (angle or Angle(1, N)).at(16)
        price = pricing(self.cost, {})[0]
        return price(Operation(gate, tuple(range(gate.arity)), turn)) if price else 1

    def weight(self, gates: Iterable[Apply]) -> int:
        prices = ((self.price(g.gate, g.angle), g.gate.arity) for g in gates)
        return sum(UNIT * min(price, _MOST_PRICE) + 1 + arity for price, arity in prices)


def actions(gates: Iterable[Apply], n: int) -> list[Action]:
    return [Action(_table(g.gate, g.angle, n), [wire.at(n) for wire in g.wires]) for g in gates]


@cache
def matrix_of(gates: tuple[Apply, ...], width: int, n: int) -> Amplitudes:
    # The identity, as a state on twice the qubits whose upper half numbers the columns.
    state = np.eye(1 << width, dtype=complex).ravel()
    for action in actions(gates, n):
        state = action(state)
    return state.reshape(1 << width, -1).T


@cache
def _table(gate: Gate, angle: Angle | None, n: int) -> Table:
    return Table.of(Operation(gate, (), None if angle is None else angle.at(n)))


@cache
def _moves(toolbox: Toolbox, width: int, angles: tuple[Angle, ...], kind: str) -> tuple[Move, ...]:
    shapes = [
        (gate.arity, shape)
        for gate in sorted(toolbox.gates, key=lambda gate: gate.matrix is None)
        if gate.arity <= width
        for shape in _shapes(gate, angles)
    ]
    moves, seen = list[Move](), set[bytes]()
    for arity, shape in sorted(shapes, key=lambda entry: toolbox.weight(entry[1])):
        matrix = matrix_of(shape, arity, 16)
        if kind == "permutation" and not np.allclose(matrix, abs(matrix).round()):
            continue
        if kind == "real" and abs(matrix.imag).max() > 1e-12:
            continue
        move = Move(shape, toolbox.weight(shape))
        for order in itertools.permutations(range(arity)):
            turned = Move(move.on([fixed(wire) for wire in order]), move.weight)
            # Symmetric gates, and p at the angle of z, would otherwise be tried twice.
            if (key := (matrix_of(turned.gates, arity, 16).round(12) + 0j).tobytes()) not in seen:
                seen.add(key)
                moves += (
                    Move(turned.on([fixed(wire) for wire in wires]), move.weight)
                    for wires in itertools.combinations(range(width), arity)
                )
    return tuple(moves)


def _shapes(gate: Gate, angles: tuple[Angle, ...]) -> list[tuple[Apply, ...]]:
    wires = tuple(map(fixed, range(gate.arity)))
    if gate in (GATES["p"], GATES["cp"]):
        return [(Apply(gate, wires, angle),) for angle in angles]
    return [tuple(map(Apply.of, _elementary(Operation(gate, tuple(range(gate.arity))))))]


def _elementary(operation: Operation) -> list[Operation]:
    return [
        inner
        for step in operation.gate.definition
        for inner in _elementary(
            replace(step, qubits=tuple(operation.qubits[q] for q in step.qubits))
        )
    ] or [operation]
