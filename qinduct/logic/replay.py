"""Running a circuit on one input in exact arithmetic, and comparing it with the spec.

An amplitude is a rational combination of e^(2πi·t). For t in [0, 1/2) with a power of two below
the line these are linearly independent, so equal amplitudes have equal combinations.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction

from qinduct.budget import Budget
from qinduct.gates import Operation
from qinduct.isqir.simulate import TOLERANCE, TooLarge, distance, simulate
from qinduct.logic.derivation import Counterexample
from qinduct.logic.elementary import steps_of
from qinduct.logic.summation import inverse_root
from qinduct.smt.polynomial import Unsupported
from qinduct.spec.evaluate import wanted_state, wanted_terms
from qinduct.spec.model import Spec

MOST_SUMMED_BITS = 14
_HALF, _EIGHTH = Fraction(1, 2), Fraction(1, 8)

# The weight of e^(2πi·t) |basis>, by (basis, t).
_Exact = dict[tuple[int, Fraction], Fraction | int]


class Inexact(Unsupported):
    """The states agree in floating point, and cannot be compared exactly."""


def replay(
    gates: Sequence[Operation], phase: float, spec: Spec, n: int, basis: int, budget: Budget
) -> Counterexample | None:
    """The difference on this input, or None if there is exactly none. Else Unsupported."""
    if spec.summed_bits(n) > MOST_SUMMED_BITS:
        raise Unsupported("the spec's state is too large to write out")
    try:
        actual = simulate(gates, basis, phase, budget)
    except TooLarge:
        raise Unsupported("the circuit's state is too large to write out") from None
    wanted = wanted_state(spec, n, basis)
    if distance(wanted, actual) < TOLERANCE:
        try:
            state, hadamards = _run(gates, basis, budget)
            same = state == _wanted(spec, n, basis, hadamards)
        except Unsupported as reason:
            raise Inexact(*reason.args) from None
        if phase:
            raise Inexact("a global phase is known only in floating point")
        if same:
            return None
    return Counterexample(n, basis, wanted, actual)


def _run(gates: Iterable[Operation], basis: int, budget: Budget) -> tuple[_Exact, int]:
    """The circuit's state times √2**k, and k."""
    state: _Exact = {(basis, Fraction(0)): 1}
    hadamards = 0
    for gate in gates:
        budget.check()
        for step in steps_of(gate.gate):
            bits = [1 << gate.qubits[operand] for operand in step.operands]
            mask, items = sum(bits), state.items()
            match step.kind:
                case "flip":
                    last = bits[-1]
                    state = {(b ^ last * ((b | last) & mask == mask), t): w for (b, t), w in items}
                case "swap":
                    state = {(b ^ mask * (b & mask in bits), t): w for (b, t), w in items}
                case "turn":
                    turn = step.turn or gate.turn or 0
                    state = _summed((b, t + turn * (b & mask == mask), w) for (b, t), w in items)
                case "hadamard":
                    hadamards += 1
                    state = _summed(
                        (b & ~mask | bit, t, -w if b & bit else w)
                        for (b, t), w in items
                        for bit in (0, mask)
                    )
            if len(state) > 4 << MOST_SUMMED_BITS:
                raise Unsupported("the circuit's state is too large to write out")
    return state, hadamards


def _wanted(spec: Spec, n: int, basis: int, hadamards: int) -> _Exact:
    terms: list[tuple[int, Fraction, Fraction | int]] = []
    for output, phase, norm in wanted_terms(spec, n, basis):
        weight, root_two, other_root = inverse_root(Fraction(norm, 2**hadamards))
        if other_root != 1 or phase.denominator.bit_count() != 1:
            raise Unsupported("the spec has an amplitude that no built-in gate can make")
        shifts = (_EIGHTH, -_EIGHTH) if root_two else (Fraction(0),)
        terms += ((output, phase + shift, weight) for shift in shifts)
    return _summed(terms)


def _summed(terms: Iterable[tuple[int, Fraction, Fraction | int]]) -> _Exact:
    state: _Exact = defaultdict(int)
    for basis, turn, weight in terms:
        halves, turn = divmod(turn, _HALF)
        state[basis, turn] += -weight if halves % 2 else weight
    return {key: weight for key, weight in state.items() if weight}
