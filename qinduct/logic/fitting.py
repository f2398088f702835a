"""Choosing frames for a statement. A poor choice can only leave a proof open."""

from collections.abc import Iterator
from dataclasses import replace

from qinduct.isqir.syntax import Call, Const, Relabel, Seq, Statement
from qinduct.linear import Linear
from qinduct.logic.frame import Frame
from qinduct.logic.wires import CutsRun, Wires, by_register, qubits, relabelled
from qinduct.smt.polynomial import Unsupported
from qinduct.spec.model import Register

_MOST_WIDENINGS = 40


def frames(statement: Statement, registers: tuple[Register, ...], start: int) -> Iterator[Frame]:
    """The narrowest frame that holds the statement's wires, then wider and more even ones."""
    narrow = _fitted(statement, Frame.open(registers))
    bottom = max((margin[0] for margin in narrow.margins if len(margin) > 1), default=0)
    top = max((margin[-1] for margin in narrow.margins if len(margin) > 1), default=0)
    narrow, most = replace(narrow, spare_on_top=top >= bottom), max(bottom, top)
    candidates = [
        narrow,
        replace(narrow, spare_on_top=top < bottom),
        replace(narrow, least_offset=start),
        narrow.evened(bottom, top),
        narrow.evened(most, most),
        narrow.evened(bottom, top + 1),
        narrow.evened(bottom + 1, top),
        narrow.evened(most + 2, most + 2),
    ]
    seen = []
    for candidate in candidates:
        frame = _fitted(statement, candidate)
        if frame.gaps not in seen:
            seen.append(frame.gaps)
            yield frame


def _fitted(statement: Statement, frame: Frame) -> Frame:
    for _ in range(_MOST_WIDENINGS):
        try:
            _touch(statement, frame.size, frame.wires)
            break
        except CutsRun as cut:
            frame = frame.widened(cut)
        except Unsupported:
            break
    return frame


def _touch(statement: Statement, size: Linear, wires: Wires) -> None:
    """Look up every position that the statement names."""
    match statement:
        case Const(gates):
            for gate in gates:
                qubits(wires, [wire.at_size(size) for wire in gate.wires])
        case Seq(parts):
            for part in parts:
                _touch(part, size, wires)
        case Relabel(permutation, body):
            _touch(body, size, relabelled(permutation, size, wires))
        case Call(routine, inner):
            by_register(wires, (routine.contract or routine).registers, inner.at_size(size))
            if routine.contract is None:
                _touch(routine.body, inner.at_size(size), wires)
