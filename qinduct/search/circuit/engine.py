"""Runs the strategies for a task side by side, and decides when to stop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from qinduct.budget import OutOfTime
from qinduct.search.circuit import dividing, exhaustive, heuristics, paulis
from qinduct.search.circuit.attempt import ALL, Attempt
from qinduct.search.circuit.factors import tensor_factors
from qinduct.search.circuit.obstacles import obstacle
from qinduct.search.circuit.problem import Rules, Step, Strategy
from qinduct.search.circuit.task import Circuit, Task

# With a circuit in hand: the seconds that a strategy gets in any case, and those that it gets if
# it can finish its claim in them. A circuit that is already minimal in some scope earns fewer.
_PATIENCE, _PATIENCE_TO_FINISH = 1.5, 4.0
_CLIFFORD_T_PATIENCE = 0.2  # The search by rotations is seldom bettered on its own ground.
_SETTLED_PATIENCE, _SETTLED_PATIENCE_TO_FINISH = 0.03, 0.12


@dataclass(frozen=True)
class Outcome:
    """The best circuit and the scope in which it is minimal; or why there can be none, if known."""

    circuit: Circuit | None
    scope: str | None = None
    obstacle: str | None = None
    out_of_time: bool = True


@dataclass(eq=False)
class _Runner:
    """The runner with the least work done, times its handicap, goes next."""

    strategy: Strategy
    handicap: float = 1.0
    self_limiting: bool = False
    step: Step = field(default_factory=lambda: Step(0.0))
    spent: float = 0.0


def solve(task: Task, rules: Rules, persist: bool = False) -> Outcome:
    """The cheapest circuit found. With ``persist``, spend all the time that could improve it."""
    attempt = Attempt(task, rules)
    try:
        _run(attempt, persist)
        if task.noisy and (circuit := attempt.best) is not None:
            attempt = Attempt(task.settled_by(circuit), rules)
            attempt.draft(circuit)
            _run(attempt, persist)
    except (OutOfTime, KeyboardInterrupt, MemoryError) as stop:
        if attempt.best is None and not isinstance(stop, OutOfTime):
            raise
        return Outcome(attempt.best, attempt.scope)
    return Outcome(attempt.best, attempt.scope, attempt.obstacle, attempt.short_of_time)


def _run(attempt: Attempt, persist: bool) -> None:
    for _ in _steps(attempt, persist):
        best = "no circuit yet" if attempt.best is None else f"best cost {attempt.cost}"
        attempt.rules.resources.budget.report(f"Searching: {best}")


def _steps(attempt: Attempt, persist: bool) -> Strategy:
    task, budget = attempt.task, attempt.rules.resources.budget
    if attempt.offer([]):
        return
    factors = tensor_factors(task)
    attempt.obstacle = obstacle(task, attempt.placements, [group for group, _ in factors])
    if attempt.obstacle:
        return
    runners = list(_runners(attempt, apart=len(factors) > 1))
    if len(factors) > 1:
        search, patience = partial(_steps, persist=persist), math.inf if persist else _PATIENCE
        apart = dividing.by_factors(attempt, factors, search, patience)
        runners.insert(0, _Runner(apart, self_limiting=True))
    shortening: _Runner | None = None
    total = last_gain = 0.0
    matrices = (np.array(gate.matrix) for gate in attempt.rules.gates)
    usual = (
        _CLIFFORD_T_PATIENCE
        if task.total and all(map(paulis.is_clifford_or_t, matrices))
        else _PATIENCE
    )

    def is_worthwhile(runner: _Runner) -> bool:
        if runner.step.seconds > budget.remaining:
            attempt.short_of_time = True
            return False
        if attempt.best is None or runner.self_limiting:
            return True
        if attempt.scope is not None and attempt.additive and not attempt.rules.ancillas:
            patience, to_finish = _SETTLED_PATIENCE, _SETTLED_PATIENCE_TO_FINISH
        elif persist and (attempt.additive or attempt.rules.price is None):
            return True
        else:
            patience, to_finish = max(usual, last_gain / 2), _PATIENCE_TO_FINISH
        return runner.spent + runner.step.seconds <= patience or runner.step.to_finish <= to_finish

    while attempt.scope != ALL and not attempt.obstacle and not (task.noisy and attempt.best):
        if attempt.drafts and shortening is None:
            runners.append(shortening := _Runner(heuristics.shortening(attempt), handicap=2))
        ready = list(filter(is_worthwhile, runners))
        if not ready:
            return
        runner = min(ready, key=lambda one: (one.spent + one.step.seconds) * one.handicap)
        yield runner.step
        budget.check()
        cost, step = attempt.cost, next(runner.strategy, None)
        runner.spent += runner.step.seconds
        total += runner.step.seconds
        if attempt.cost < cost:
            last_gain = total
        if step is None:
            runners.remove(runner)
        else:
            runner.step = step


def _runners(attempt: Attempt, apart: bool) -> Iterator[_Runner]:
    task, handicap = attempt.task, 8 if apart and not attempt.rules.ancillas else 1
    for guide in attempt.rules.guides:
        yield from (
            _Runner(strategy, handicap / guide.share) for strategy in guide.strategies(attempt)
        )
    scope, own_handicap = None, handicap
    if classical := exhaustive.classical_meeting(attempt):
        meeting, scope = classical
        yield _Runner(exhaustive.some_circuits(attempt, meeting, scope), handicap)
        yield _Runner(heuristics.classical_beams(attempt, meeting), 2 * handicap)
        handicap *= 4
    if attempt.rules.price is None:
        yield _Runner(exhaustive.shallow_circuits(attempt), handicap)
    if scope != ALL or not attempt.additive:
        yield _Runner(exhaustive.all_circuits(attempt), handicap)
    if len(task.inputs) < 2 ** (task.qubits - 1):
        yield _Runner(heuristics.sparsity_beams(attempt), 2 * own_handicap)
    if dividing.needs_toffolis(attempt):
        # Where no classical gates will do, this is by far the likeliest way to a first circuit.
        toffolis = dividing.through_toffolis(attempt, partial(_steps, persist=False))
        yield _Runner(toffolis, own_handicap * (2 if classical else 1 / 2))
    if task.noisy:
        yield _Runner(exhaustive.second_look(attempt), 2 * handicap)
    if task.qubits <= paulis.MOST_QUBITS:
        yield _Runner(heuristics.pauli_beams(attempt), 2 * handicap)
        if task.total:
            yield _Runner(heuristics.by_rotations(attempt), handicap)
