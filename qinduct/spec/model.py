"""A spec as a value. Both written forms are lowered to this one."""

from dataclasses import dataclass, field
from pathlib import Path

from qinduct.errors import Place
from qinduct.linear import Linear, fixed
from qinduct.spec.expr import ONE, ZERO, Expr


@dataclass(frozen=True, slots=True)
class Register:
    """Named qubits, or a variable of a sum. Bit 0 is the least significant."""

    name: str
    width: Linear


def starts(registers: tuple[Register, ...]) -> list[Linear]:
    """The first qubit of each register, and last the number of all qubits."""
    positions = [fixed(0)]
    for register in registers:
        positions.append(positions[-1] + register.width)
    return positions


@dataclass(frozen=True, slots=True)
class Branch:
    """The state ``Σ δ(condition) e^(2πi·phase) |outputs> / √norm``, summed over ``variables``.

    There is one output for each register, reduced modulo 2^width. ``norm`` depends on n alone.
    A variable's name differs from ``n``, from the registers' and from the other variables'.
    """

    outputs: tuple[Expr, ...]
    variables: tuple[Register, ...] = ()
    condition: Expr = ONE
    phase: Expr = ZERO
    norm: Expr = ONE


@dataclass(frozen=True, slots=True, repr=False)
class Spec:
    """Each basis state that meets the hypothesis must become the sum of the branches.

    The hypothesis: a register whose entry in ``inputs`` is not None holds that value (an
    expression in n alone, modulo 2^width), and ``assumption`` is not 0. In every other
    expression a register's name is its input value. ``first`` is None for one fixed circuit.
    """

    name: str
    first: int | None
    registers: tuple[Register, ...]
    inputs: tuple[Expr | None, ...]
    branches: tuple[Branch, ...]
    assumption: Expr = ONE
    gates: tuple[str, ...] | None = None
    uses: tuple[Path, ...] = ()
    place: Place | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        return f"<Spec {self.name}{'' if self.first is None else f' for n >= {self.first}'}>"

    @property
    def width(self) -> Linear:
        return starts(self.registers)[-1]

    def summed_bits(self, n: int) -> int:
        """How many bits the largest sum runs over."""
        sums = (sum(v.width.at(n) for v in branch.variables) for branch in self.branches)
        return max(sums, default=0)
