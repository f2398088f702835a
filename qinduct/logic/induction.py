"""The rule FIX: a routine meets a spec at every size, by one step and a few single sizes."""

from collections.abc import Iterator
from dataclasses import replace

from qinduct.budget import Budget
from qinduct.isqir.syntax import Apply, Call, Const, Fix, Relabel, Routine, Seq, Statement
from qinduct.isqir.unroll import unroll
from qinduct.linear import N
from qinduct.logic.derivation import Counterexample, Derivation
from qinduct.logic.fitting import frames
from qinduct.logic.frame import Frame
from qinduct.logic.refutation import first_counterexample, samples, suspects_of
from qinduct.logic.replay import Inexact, replay
from qinduct.logic.rules import Known, derive, undone
from qinduct.logic.wires import CutsRun
from qinduct.smt.polynomial import Unsupported
from qinduct.smt.solver import Model, Valid, solve
from qinduct.spec.evaluate import Undefined, allowed_inputs, input_frame
from qinduct.spec.model import Spec
from qinduct.spec.printer import format_claim
from qinduct.spec.strengthen import stronger_specs

_MOST_SIMULATED_BITS = 10
_MOST_SINGLE_SIZES = 24
_MOST_UNROLLED_QUBITS = 256


class Open(Exception):
    """An obligation was not discharged. A counterexample, if there is one, has been replayed."""

    def __init__(self, obligation: str, counterexample: Counterexample | None = None) -> None:
        super().__init__(obligation)
        self.obligation, self.counterexample = obligation, counterexample


class Prover:
    """Returns derivations whose obligations Z3 has all discharged, or raises Open."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._settled: dict[tuple[Routine, Spec], Derivation | Open] = {}

    def at_every_size(self, routine: Routine, spec: Spec) -> Derivation:
        if (routine, spec) not in self._settled:
            self._settled[routine, spec] = self._first_that_works(routine, spec)
        result = self._settled[routine, spec]
        if isinstance(result, Open):
            raise result
        return result

    def at_size(self, routine: Routine, spec: Spec, n: int) -> Derivation:
        """One size, unrolled, so that nothing rests on a contract."""
        subject = f"{routine.name} meets its spec{'' if spec.first is None else f' at n = {n}'}"
        if spec.width.at(n) > _MOST_UNROLLED_QUBITS:
            raise Open(f"{subject}: there are too many qubits to unroll")
        gates = list(unroll(routine, n))
        try:
            if routine.global_phase:
                raise Open(f"{subject}: a global phase is known only in floating point")
            circuit = Const(tuple(map(Apply.of, gates)))
            return self._in_frame(
                routine, circuit, spec, Frame.at(spec.registers, n), n, _nothing, subject
            )
        except Open as failure:
            if failure.counterexample or len(input_frame(spec, n)[1]) > _MOST_SIMULATED_BITS:
                raise
            exact = True
            for basis in allowed_inputs(spec, n):
                try:
                    if found := replay(gates, routine.global_phase, spec, n, basis, self._budget):
                        raise Open(failure.obligation, found) from None
                except Inexact:
                    exact = False
                except (Unsupported, Undefined):
                    raise failure from None
            if not exact:
                raise Open(
                    f"{failure.obligation} (in floating point, every input agrees)"
                ) from None
        return Derivation("SIMULATE", f"{subject}, in exact arithmetic on every input")

    def _first_that_works(self, routine: Routine, spec: Spec) -> Derivation | Open:
        if spec.first is None:
            try:
                return self.at_size(routine, spec, 0)
            except Open as failure:
                return failure
        failures = []
        for invariant in _invariants(routine, spec):
            try:
                if invariant is spec:
                    return self._directly(routine, spec)
                stronger = replace(routine, contract=invariant)
                if not first_counterexample(routine, invariant, samples(invariant), self._budget):
                    return self._from(routine, spec, Call(stronger, N), spec.first, self._contract)
            except Open as failure:
                if failure.counterexample:
                    return failure
                failures.append(failure)
        return failures[0]

    def _directly(self, routine: Routine, spec: Spec) -> Derivation:
        first = spec.first or 0
        if (parts := _around_fix(routine.body)) is None:
            return self._from(routine, spec, routine.body, first, self._contract)
        before, fix, after = parts
        smaller, itself = N - fix.stride, replace(routine, body=Const(), contract=spec)
        granted = Derivation("INDUCTION", f"{routine.name} meets its spec at {smaller}")
        # The spec is of the whole body, so the bare fix is the whole with its ends undone.
        inner: list[Statement] = [Call(itself, smaller)]
        if before:
            inner.insert(0, undone(Seq(before), routine, smaller))
        if after:
            inner.append(undone(Seq(after), routine, smaller))
        call = Relabel(fix.permutation, Seq(tuple(inner)) if len(inner) > 1 else inner[0])
        step = Seq(_flattened(Seq((*before, fix.left, call, fix.right, *after))))
        start = max((routine.first or 0) + len(fix.bases), first + fix.stride)

        def known(callee: Routine) -> tuple[Spec, Derivation] | None:
            return (spec, granted) if callee is itself else self._contract(callee)

        return replace(self._from(routine, spec, step, start, known), rule="FIX")

    def _contract(self, routine: Routine) -> tuple[Spec, Derivation] | None:
        if (contract := routine.contract) is None or contract.width != routine.width:
            return None
        if (contract.first is None) != (routine.first is None):
            return None
        try:
            return contract, self.at_every_size(routine, contract)
        except Open as failure:
            raise Open(failure.obligation) from None  # Its counterexample is not the caller's.

    def _from(
        self, routine: Routine, spec: Spec, statement: Statement, start: int, known: Known
    ) -> Derivation:
        """``statement`` is the routine from size ``start`` on. Smaller sizes go one by one."""
        failures, first, name = list[Open](), spec.first or 0, routine.name
        for frame in frames(statement, spec.registers, start):
            least = max(start, frame.size.offset)
            subject = f"{name} meets its spec for n >= {least}, where n is m + {frame.size.offset}"
            try:
                if least - first > _MOST_SINGLE_SIZES:
                    raise Open(f"{subject}: too many smaller sizes are left to check")
                general = self._in_frame(routine, statement, spec, frame, least, known, subject)
            except Open as failure:
                if failure.counterexample:
                    raise
                failures.append(failure)
                continue
            sizes = [self.at_size(routine, spec, n) for n in range(first, least)]
            conclusion = f"{name}, for every n >= {first}: {'; '.join(format_claim(spec))}"
            if not sizes:
                return replace(general, conclusion=conclusion)
            return Derivation("REPLACE", conclusion, (*sizes, general))
        raise failures[0]

    def _in_frame(
        self,
        routine: Routine,
        statement: Statement,
        spec: Spec,
        frame: Frame,
        start: int,
        known: Known,
        subject: str,
    ) -> Derivation:
        self._budget.check()
        try:
            triple = derive(statement, spec, frame, start, known, subject, self._budget)
        except Unsupported as reason:
            raise Open(f"{subject}: {reason}") from None
        except (CutsRun, RecursionError):
            raise Open(f"{subject}: its wires or terms do not fit the encoding") from None
        for obligation in triple.obligations:
            answer = solve(obligation.script, self._budget)
            if not isinstance(answer, Valid):
                model = answer.values if isinstance(answer, Model) else None
                suspects = () if model is None else suspects_of(model, triple.inputs, spec, frame)
                found = first_counterexample(routine, spec, suspects, self._budget)
                raise Open(f"{subject}: {obligation.claim}", found)
        return triple.derivation


def _nothing(routine: Routine) -> None:
    return None


def _invariants(routine: Routine, spec: Spec) -> Iterator[Spec]:
    """The specs to try by induction: the routine's own contract, the goal, stronger ones."""
    own = routine.contract
    if own is not None and _meaning(own) != _meaning(spec):
        yield own
    yield spec
    if _around_fix(routine.body) is not None:
        yield from stronger_specs(spec)


def _meaning(spec: Spec) -> Spec:
    return replace(spec, name="", gates=None, uses=())


def _around_fix(body: Statement) -> tuple[tuple[Statement, ...], Fix, tuple[Statement, ...]] | None:
    """The statements before the body's first fix, that fix, and the statements after it."""
    parts = _flattened(body)
    for index, part in enumerate(parts):
        if isinstance(part, Fix):
            return parts[:index], part, parts[index + 1 :]
    return None


def _flattened(statement: Statement) -> tuple[Statement, ...]:
    if isinstance(statement, Seq):
        return tuple(part for inner in statement.parts for part in _flattened(inner))
    return () if statement == Const() else (statement,)
