"""Qiskit circuits, built directly: no emitted text is run."""

import math
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from qinduct.backends.angles import half_turns
from qinduct.extras import require
from qinduct.gates import Operation
from qinduct.isqir.sizes import checked_size
from qinduct.isqir.syntax import Routine
from qinduct.isqir.unroll import unroll
from qinduct.isqir.walk import is_custom
from qinduct.isqir.wellformed import check_routine

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_METHODS = {"u3": "u", "cv": "csx"}


def to_circuit(routine: Routine, n: int | None) -> "QuantumCircuit":
    require("circuits", "qiskit")
    check_routine(routine)
    size = checked_size(routine, n)
    circuit = empty_circuit(routine, size)
    append_all(circuit, unroll(routine, size))
    return circuit


def empty_circuit(routine: Routine, n: int) -> "QuantumCircuit":
    from qiskit import QuantumCircuit, QuantumRegister

    registers = [QuantumRegister(r.width.at(n), r.name) for r in routine.registers]
    return QuantumCircuit(*registers, name=routine.name, global_phase=routine.global_phase)


def append_all(circuit: "QuantumCircuit", operations: Iterable[Operation]) -> None:
    from qiskit.circuit.library import CPhaseGate, SXdgGate, UnitaryGate

    others: dict[str, Any] = {"ct": CPhaseGate(math.pi / 4), "cvdg": SXdgGate().control()}
    for operation in operations:
        gate, qubits, turn = operation.gate, operation.qubits, operation.turn
        if is_custom(gate):
            from qinduct.backends.matrices import unitary_of

            # Qiskit's drawer reads a label as LaTeX.
            label = re.sub(r"[^\w †√+*/().,-]", "_", gate.name)
            circuit.append(UnitaryGate(unitary_of(gate), label=label), qubits)
        elif gate.name in others:
            circuit.append(others[gate.name], qubits)
        else:
            angles = operation.radians if turn is None else [math.pi * float(half_turns(turn))]
            getattr(circuit, _METHODS.get(gate.name, gate.name))(*angles, *qubits)
