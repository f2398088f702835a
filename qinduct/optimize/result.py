"""What came of optimising a circuit."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

Stop = Literal["converged", "timeout", "interrupted"]


@dataclass(frozen=True, slots=True)
class Optimized:
    """A circuit over cx and u3, with the input's registers, other instructions and global phase.

    The CX counts are of the unrolled gates outside conditions and loops. ``error_bound`` is an
    upper bound on the infidelity with the input, for every state. ``bridged`` counts the CX that
    were off the coupling graph.
    """

    circuit: "QuantumCircuit" = field(repr=False)
    cx_before: int
    cx_after: int
    error_bound: float
    bridged: int
    stop: Stop
