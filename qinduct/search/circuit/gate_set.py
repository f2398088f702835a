"""The gates that a user allows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from qinduct.gates import Gate


@dataclass(frozen=True)
class GateSet:
    """``weights`` are costs by name, 1 where absent. A library gives ``probabilities`` by name.

    ``noise`` is how far a matrix, as it was typed, may lie from the gate that was meant.
    """

    gates: tuple[Gate, ...]
    weights: Mapping[str, Fraction] = field(default_factory=dict)
    probabilities: Mapping[str, float] = field(default_factory=dict)
    noise: float = 0.0

    @property
    def elementary(self) -> tuple[Gate, ...]:
        return tuple(gate for gate in self.gates if not gate.definition)
