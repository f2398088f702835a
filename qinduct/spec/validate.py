"""Refusing a spec that no unitary can meet, by evaluating it at its first few sizes.

A refusal is certain, and names the size and inputs that show it. Passing proves nothing: larger
sizes are left to the prover.
"""

import random
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

from qinduct.errors import QinductError
from qinduct.spec.evaluate import Undefined, evaluate, input_frame, register_values, wanted_state
from qinduct.spec.expr import Number, Operator, subexpressions
from qinduct.spec.model import Spec
from qinduct.spec.printer import format_basis
from qinduct.spec.scope import POWER_HINT

_SIZES = 8
# Terms to evaluate at one size; more at the first, which for a single circuit is the only one.
_TERMS, _FIRST_TERMS = 1 << 9, 1 << 14
_MOST_TRIED_INPUTS = 1 << 16
_SECONDS = 2  # Reached only by specs whose numbers are huge.
_TOLERANCE = 1e-9


def check_spec(spec: Spec) -> None:
    """Raise if, at a small size, the spec is undefined, empty or not an isometry."""
    first, deadline = spec.first or 0, time.monotonic() + _SECONDS
    for n in range(first, first + (1 if spec.first is None else _SIZES)):
        size = _Size(spec, n, deadline)
        try:
            complete = size.check(_FIRST_TERMS if n == first else _TERMS)
        except Undefined as error:
            raise size.refusal(error.cause, error.hint) from None
        except OverflowError:
            raise size.refusal("The output's norm is far above 1.", None) from None
        if not complete and n > first:
            return


class _Size:
    def __init__(self, spec: Spec, n: int, deadline: float) -> None:
        self._spec, self._n, self._deadline = spec, n, deadline
        self._input: int | None = None  # The one being evaluated.

    def check(self, terms: int) -> bool:
        """Check as many inputs as ``terms`` pays for, and say whether those were all."""
        spec, n = self._spec, self._n
        each = sum(1 << min(sum(v.width.at(n) for v in b.variables), 64) for b in spec.branches)
        constants, free = input_frame(spec, n)
        affordable = terms // max(each, 1)
        # Who shares each output, so that only states that overlap are compared.
        sources: dict[int, list[tuple[int, complex]]] = defaultdict(list)
        for basis in islice(self._inputs(constants, free, affordable), affordable):
            state = wanted_state(spec, n, basis)
            self._check_norm(state)
            self._check_overlaps(basis, state, sources)
        return 1 << len(free) <= affordable

    def refusal(self, cause: str, hint: str | None) -> QinductError:
        where = [] if self._spec.first is None else [f"at n = {self._n}"]
        where += [] if self._input is None else [f"for the input {self._ket(self._input)}"]
        text = ", ".join([*where, cause[0].lower() + cause[1:]])
        hint = POWER_HINT if _has_xor_of_two(self._spec) else hint
        return QinductError(text[0].upper() + text[1:], self._spec.place, hint)

    def _inputs(self, constants: int, free: list[int], wanted: int) -> Iterator[int]:
        """Inputs that meet the hypothesis: all of them, or the lowest and a seeded sample."""
        total, found = 1 << len(free), False
        patterns = _patterns(len(free), wanted)
        for tried, pattern in enumerate(patterns):
            if time.monotonic() > self._deadline or (found and tried > 4 * wanted):
                return
            self._input = constants | sum((pattern >> i & 1) << q for i, q in enumerate(free))
            if evaluate(self._spec.assumption, register_values(self._spec, self._n, self._input)):
                found = True
                yield self._input
        self._input = None
        if not found and total <= _MOST_TRIED_INPUTS:
            later = "" if self._spec.first is None else ", or start at a larger n"
            raise self.refusal("No input meets the hypothesis.", f"Weaken it{later}.")

    def _check_norm(self, state: dict[int, complex]) -> None:
        length = sum(min(abs(amplitude), 1e100) ** 2 for amplitude in state.values())
        if not state:
            raise self.refusal(
                "The output is 0, which is no state.", "Check the conditions and signs."
            )
        if abs(length - 1) > _TOLERANCE:
            kets = "1 basis state" if len(state) == 1 else f"{len(state)} basis states"
            raise self.refusal(
                f"The output has the squared norm {length:.10g}, not 1.",
                f"It holds {kets}; equal shares need / sqrt({len(state)}) in all.",
            )

    def _check_overlaps(
        self, basis: int, state: dict[int, complex], sources: dict[int, list[tuple[int, complex]]]
    ) -> None:
        overlaps: dict[int, complex] = defaultdict(complex)
        for output, amplitude in state.items():
            for other, theirs in sources[output]:
                overlaps[other] += amplitude * theirs
            sources[output].append((basis, amplitude.conjugate()))
        for other, overlap in overlaps.items():
            if abs(overlap) > _TOLERANCE:
                outcome = f"have outputs that are not orthogonal (overlap {abs(overlap):.4g})"
                if abs(overlap) > 1 - _TOLERANCE:
                    same = self._ket(next(iter(state))) if len(state) == 1 else "the same state"
                    outcome = f"both become {same}"
                self._input = None
                raise self.refusal(
                    f"The inputs {self._ket(other)} and {self._ket(basis)} {outcome}.",
                    "A circuit is reversible. Keep the inputs beside the result,"
                    " or narrow them with a constant or 'assume'.",
                )

    def _ket(self, basis: int) -> str:
        return format_basis(self._spec.registers, self._n, basis)


def _patterns(bits: int, wanted: int) -> Iterator[int]:
    """Distinct values of the free qubits; every one of them if they are few."""
    if 1 << bits <= wanted:
        yield from range(1 << bits)
        return
    # Inputs that collide mostly differ in few bits, so the neighbours of 0 come first.
    generator, seen = random.Random(0), set[int]()
    corners = [0, (1 << bits) - 1, *(1 << bit for bit in range(min(bits, wanted // 4)))]
    sample = (generator.getrandbits(bits) for _ in range(wanted // 2))
    for group in (corners, sample, range(min(1 << bits, _MOST_TRIED_INPUTS))):
        for pattern in group:
            if pattern not in seen:
                seen.add(pattern)
                yield pattern


def _has_xor_of_two(spec: Spec) -> bool:
    expressions = (e for b in spec.branches for e in (*b.outputs, b.phase, b.norm))
    return any(
        isinstance(part, Operator) and part.symbol == "^" and part.operands[0] == Number(2)
        for expr in expressions
        for part in subexpressions(expr)
    )
