"""The qubits at size n = m + K, as a fixed list of single qubits and runs of m qubits.

Sizes and positions here are linear in m. A position that falls inside a run is not an error of
the program: the proof starts again with more single qubits at that end of the run.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from qinduct.isqir.syntax import Compose, Identity, Permutation, Select, Shift, Swap
from qinduct.linear import Linear, fixed
from qinduct.smt.polynomial import Unsupported
from qinduct.spec.model import Register, starts


@dataclass(frozen=True, slots=True)
class Piece:
    """One qubit, or a run of m. ``slot`` is its place in the state; a run may be seen reversed."""

    slot: int
    is_run: bool
    mirrored: bool = False


Wires = tuple[Piece, ...]


class CutsRun(Exception):
    """A position lies ``depth`` qubits inside the run in ``slot``, from its top or its bottom."""

    def __init__(self, slot: int, from_top: bool, depth: int) -> None:
        super().__init__(slot, from_top, depth)
        self.slot, self.from_top, self.depth = slot, from_top, depth


def cut(wires: Wires, position: Linear) -> int:
    """How many pieces lie below ``position``."""
    reached = fixed(0)
    for index, piece in enumerate(wires):
        if reached == position:
            return index
        beyond = reached + (Linear(1, 0) if piece.is_run else 1)
        if reached < position < beyond:
            from_top = position.slope == beyond.slope
            depth = (beyond - position if from_top else position - reached).offset
            raise CutsRun(piece.slot, from_top != piece.mirrored, depth)
        reached = beyond
    if reached != position:
        raise Unsupported("a wire is out of range")
    return len(wires)


def between(wires: Wires, start: Linear, stop: Linear) -> slice:
    if stop < start:
        raise Unsupported("a range of wires ends before it starts")
    return slice(cut(wires, start), cut(wires, stop))


def qubits(wires: Wires, positions: Sequence[Linear]) -> list[int]:
    """The slots of single qubits, which must be distinct."""
    slots = [wires[between(wires, position, position + 1)][0].slot for position in positions]
    if len(set(slots)) < len(slots):
        raise Unsupported("a gate names one qubit twice")
    return slots


def by_register(wires: Wires, registers: tuple[Register, ...], size: Linear) -> list[Wires]:
    """The leading wires, as the registers of something that runs at ``size``."""
    edges = [start.at_size(size) for start in starts(registers)]
    return [wires[between(wires, *edges[i : i + 2])] for i in range(len(registers))]


def relabelled(permutation: Permutation, size: Linear, wires: Wires) -> Wires:
    """The wires as a statement under this relabelling sees them."""
    moved = list(wires)
    match permutation:
        case Identity():
            pass
        case Swap(one, other):
            here, there = (
                between(wires, w.at_size(size), w.at_size(size) + 1) for w in (one, other)
            )
            moved[here], moved[there] = moved[there], moved[here]
        case Shift(start, stop, by):
            span = between(wires, start.at_size(size), stop.at_size(size))
            ring, length = wires[span], (stop - start).at_size(size)
            if length.slope:
                middle = cut(ring, fixed(by) if by >= 0 else length + by)
            else:
                middle = by % max(length.offset, 1)
            moved[span] = ring[middle:] + ring[:middle]
        case Select(spans):
            moved = []
            for part in spans:
                edges = (part.start.at_size(size), (part.start + part.length).at_size(size))
                run = wires[between(wires, *edges)]
                moved += _mirrored(run) if part.reverse else run
            if len({piece.slot for piece in moved}) < len(moved):
                raise Unsupported("a wire is listed twice")
        case Compose(outer, inner):
            return relabelled(inner, size, relabelled(outer, size, wires))
    return tuple(moved)


def _mirrored(wires: Wires) -> list[Piece]:
    return [replace(piece, mirrored=piece.is_run and not piece.mirrored) for piece in wires[::-1]]
