"""Looking for counterexamples. A solver's model is only a suspect until it replays."""

import itertools
import random
from collections.abc import Iterable, Iterator, Mapping, Sequence

from qinduct.budget import Budget
from qinduct.isqir.syntax import Routine
from qinduct.isqir.unroll import unroll
from qinduct.logic.derivation import Counterexample
from qinduct.logic.frame import Frame
from qinduct.logic.replay import MOST_SUMMED_BITS, replay
from qinduct.smt.polynomial import Poly, Unsupported
from qinduct.spec.evaluate import Undefined, input_frame, is_allowed
from qinduct.spec.model import Spec

_MOST_GATES = 200_000
_MOST_QUBITS = 1 << 16
_SAMPLED_SIZES = 3
_SIZES_BELOW_A_MODEL = 3
_MOST_SAMPLED_SUMMED_BITS = 4

Suspect = tuple[int, int]  # n, and a basis state.


def first_counterexample(
    routine: Routine, spec: Spec, suspects: Iterable[Suspect], budget: Budget
) -> Counterexample | None:
    for n, basis in dict.fromkeys(suspects):
        try:
            if n < (spec.first or 0) or spec.summed_bits(n) > MOST_SUMMED_BITS:
                continue
            gates = list(itertools.islice(unroll(routine, n), _MOST_GATES))
            if len(gates) == _MOST_GATES or not is_allowed(spec, n, basis):
                continue
            if found := replay(gates, routine.global_phase, spec, n, basis, budget):
                return found
        except (Unsupported, Undefined):
            continue
    return None


def samples(spec: Spec) -> Iterator[Suspect]:
    """At the first few sizes, while states are small: all zeros, all ones, and one in between."""
    sizes = [0] if spec.first is None else range(spec.first, spec.first + _SAMPLED_SIZES)
    for n in sizes:
        if spec.summed_bits(n) > _MOST_SAMPLED_SUMMED_BITS:
            return
        constants, free = input_frame(spec, n)
        ones = sum(1 << qubit for qubit in free)
        for bits in (0, ones, random.Random(n).getrandbits(ones.bit_length()) & ones):
            yield n, constants | bits


def suspects_of(
    model: Mapping[str, int], inputs: Sequence[Poly], spec: Spec, frame: Frame
) -> Iterator[Suspect]:
    """The model's input, at its own m and at the m that its P suggests.

    A step also fails where the spec is wrong about the call, so the sizes just below come last.
    """
    own = model.get("m", 0)
    likely = sorted({own, (model.get("P", 1) - 1).bit_length()})
    for m in (*likely, *range(max(0, own - _SIZES_BELOW_A_MODEL), own)):
        n = frame.size.at(m)
        if max(n, spec.width.at(n)) > _MOST_QUBITS:
            continue
        basis, position = input_frame(spec, n)[0], 0
        for piece, digit in zip(frame.wires, inputs, strict=True):
            width = m if piece.is_run else 1
            if digit.lone_atom is not None:
                basis |= model.get(digit.lone_atom.name, 0) % (1 << width) << position
            position += width
        yield n, basis
