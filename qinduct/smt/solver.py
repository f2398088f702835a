"""The one door to Z3."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from qinduct.budget import Budget

# Z3's own count of work, so that a verdict does not depend on the machine. About two seconds.
_MOST_WORK = 6_000_000


@dataclass(frozen=True, slots=True)
class Valid:
    """The script is unsatisfiable."""


@dataclass(frozen=True, slots=True)
class Model:
    """Values that satisfy the script. They show a fault only if they replay on the simulator."""

    values: Mapping[str, int]


@dataclass(frozen=True, slots=True)
class Unknown:
    reason: str


def solve(script: str, budget: Budget) -> Valid | Model | Unknown:
    import z3

    budget.check()
    # A shared context is not safe across threads, and lets earlier queries sway this answer.
    solver = z3.SimpleSolver(ctx=z3.Context())
    solver.set(rlimit=_MOST_WORK, timeout=math.ceil(1000 * min(budget.remaining, 60)))
    solver.from_string(script)
    answer = solver.check()
    if answer == z3.unsat:
        return Valid()
    if answer == z3.sat:
        model = solver.model()
        constants = ((name.name(), model[name]) for name in model.decls() if name.arity() == 0)
        return Model(
            {
                name: value.as_long() if z3.is_int_value(value) else int(z3.is_true(value))
                for name, value in constants
            }
        )
    reason = solver.reason_unknown()
    if "keyboard" in reason:  # Z3 catches Ctrl-C itself while it runs.
        raise KeyboardInterrupt
    budget.check()
    return Unknown(reason)
