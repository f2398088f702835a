"""The verdict on a routine and a spec: proved for every n, refuted, or proved up to a bound."""

import itertools
import random
from collections.abc import Iterable, Iterator

from qinduct.budget import Budget, OutOfTime
from qinduct.isqir.syntax import Routine
from qinduct.isqir.unroll import unroll
from qinduct.logic.derivation import Derivation, Proved, Refuted, Undecided, Verdict
from qinduct.logic.induction import Open, Prover
from qinduct.logic.replay import replay
from qinduct.smt.polynomial import Unsupported
from qinduct.spec.evaluate import Undefined, input_frame, is_allowed
from qinduct.spec.model import Spec

BOUND = 8
_SIZES_PAST_FIRST = 3
_MOST_REPLAYED_GATES = 200_000


def prove(routine: Routine, spec: Spec, budget: Budget, prover: Prover | None = None) -> Verdict:
    """Decide whether the routine meets the spec. Pass a ``prover`` to reuse what it has proved.

    The routine is well-formed, has the spec's width, and starts no later than the spec.
    """
    prover, first = prover or Prover(budget), spec.first or 0
    sizes: list[Derivation] = []
    reason = "the time ran out before the proof for every n was done"
    last = 0 if spec.first is None else max(BOUND, first + _SIZES_PAST_FIRST)
    try:
        # Most wrong programs are wrong on a small input, and that is the clearest thing to show.
        if refuted := _replayed(
            routine, spec, _samples(spec, range(first, min(last, first + 2) + 1)), budget
        ):
            return refuted
        try:
            return Proved(prover.at_every_size(routine, spec))
        except Open as failure:
            reason, suspects = failure.obligation, failure.suspects
        try:
            for n in range(first, last + 1):
                sizes.append(prover.at_size(routine, spec, n))
        except Open as failure:
            suspects = failure.suspects + suspects
        if refuted := _replayed(routine, spec, suspects, budget):
            return refuted
    except OutOfTime:
        return _bounded(routine, first, reason, sizes, out_of_time=True)
    return _bounded(routine, first, reason, sizes, out_of_time=False)


def _bounded(
    routine: Routine, first: int, reason: str, sizes: list[Derivation], out_of_time: bool
) -> Undecided:
    if not sizes:
        return Undecided(reason, out_of_time=out_of_time)
    bound = first + len(sizes) - 1
    conclusion = f"{routine.name} meets its spec for {first} <= n <= {bound} only"
    return Undecided(reason, bound, Derivation("REPLACE", conclusion, tuple(sizes)), out_of_time)


def _samples(spec: Spec, sizes: Iterable[int]) -> Iterator[tuple[int, int]]:
    """At each size with a small state: all zeros, all ones and one input in between."""
    for n in sizes:
        if any(sum(v.width.at(n) for v in b.variables) > 4 for b in spec.branches):
            return
        constants, free = input_frame(spec, n)
        ones = sum(1 << qubit for qubit in free)
        for bits in dict.fromkeys(
            (0, ones, random.Random(n).getrandbits(ones.bit_length()) & ones)
        ):
            yield n, constants | bits


def _replayed(
    routine: Routine, spec: Spec, suspects: Iterable[tuple[int, int]], budget: Budget
) -> Refuted | None:
    for n, basis in dict.fromkeys(suspects):
        if n < (spec.first or 0) or not is_allowed(spec, n, basis):
            continue
        gates = list(itertools.islice(unroll(routine, n), _MOST_REPLAYED_GATES))
        if len(gates) == _MOST_REPLAYED_GATES:
            continue
        try:
            if counterexample := replay(gates, routine.global_phase, spec, n, basis, budget):
                return Refuted(counterexample)
        except (Unsupported, Undefined):
            continue
    return None
