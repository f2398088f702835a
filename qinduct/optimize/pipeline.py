"""A Qiskit circuit in, and one with fewer CX out."""

import math

from qiskit import QuantumCircuit

from qinduct.budget import Budget
from qinduct.coupling import Edges
from qinduct.errors import QinductError
from qinduct.optimize.lowering import lower
from qinduct.optimize.raising import ROUNDING, as_qiskit
from qinduct.optimize.result import Optimized
from qinduct.optimize.rounds import Progress, Seeder, Shrinker
from qinduct.optimize.unrolling import unroll
from qinduct.optimize.workers import Solver


def shrink_circuit(
    circuit: QuantumCircuit,
    *,
    edges: Edges | None,
    tolerance: float,
    seed: int,
    seeder: Seeder,
    solver: Solver,
    budget: Budget,
) -> Optimized:
    """Errors add up in the operator norm, whose square bounds the infidelity of any state."""
    unrolled = unroll(circuit, borrow=edges is None)
    lowered, bridged = lower(unrolled, circuit.num_qubits, edges)
    ends = sum(len(step.qubits) for step in lowered.steps) + len(unrolled.steps)
    error = unrolled.error + 10 * ROUNDING * ends  # For lowering, raising and writing the angles.
    if error**2 > tolerance:
        raise QinductError(
            f"The tolerance is below {error**2:.1e}, the rounding error of this circuit.",
            hint="Raise the tolerance.",
        )
    shrinker = Shrinker(
        Progress(lowered, error),
        max_error=math.sqrt(tolerance),
        edges=edges,
        seed=seed,
        seeder=seeder,
        solver=solver,
        budget=budget,
    )
    stop = shrinker.run()
    best = shrinker.best
    result = as_qiskit(best.circuit, circuit)
    result.global_phase += unrolled.symbolic_phase
    gained = best.cx < unrolled.cx or len(result.data) < len(circuit.data)
    if not gained and not bridged and unrolled.verbatim:
        return Optimized(circuit.copy(), unrolled.cx, unrolled.cx, 0.0, 0, stop)
    return Optimized(result, unrolled.cx, best.cx, best.error**2, bridged, stop)
