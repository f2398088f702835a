"""Cutting the CX gates of a Qiskit circuit, and training the recommender that guides it."""

from collections.abc import Callable, Iterable
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from qinduct.api.synthesis import check_numbers
from qinduct.budget import Budget
from qinduct.coupling import Coupling, coupling_edges
from qinduct.errors import QinductError
from qinduct.extras import require
from qinduct.optimize.result import Optimized

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

    from qinduct.optimize.recommender import Recommender

TOLERANCE = 1e-10
TRAINING_BLOCKS = 10_000


def optimize_circuit(
    circuit: "QuantumCircuit",
    *,
    coupling: Coupling = None,
    tolerance: float = TOLERANCE,
    timeout: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    recommender: "Recommender | str | Path | None" = None,
    progress: Callable[[str], None] | None = None,
) -> Optimized:
    """Resynthesise ``circuit`` in blocks of up to three qubits, to cut its CX gates.

    ``tolerance`` caps the total infidelity. At ``timeout`` seconds or Ctrl-C, the result is the
    best circuit so far. Blocks run on ``jobs`` cores (default: all), or on the Dask
    cluster at the address ``scheduler``; without a timeout, neither changes the result.
    ``recommender`` comes from ``learn_seeds``, or names the file that one was saved to.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.swap(0, 1), circuit.cx(0, 1)
    >>> result = optimize_circuit(circuit)
    >>> result.cx_before, result.cx_after, result.error_bound < 1e-20
    (4, 2, True)
    """
    check_numbers(timeout=timeout, seed=seed, jobs=jobs)
    budget = Budget(timeout, progress)
    if not isinstance(tolerance, Real) or not 0 < tolerance < 1:
        raise QinductError("The tolerance is an infidelity: a number above 0 and below 1.")
    require("circuits", "qiskit", "numba", "loky")
    from qinduct.optimize.pipeline import shrink_circuit
    from qinduct.optimize.recommender import load_recommender, shipped_recommender
    from qinduct.optimize.workers import open_solver

    _check_circuit(circuit)
    edges = coupling_edges(coupling, circuit.num_qubits)
    if isinstance(recommender, str | Path):
        recommender = load_recommender(Path(recommender))
    seeder = (recommender or shipped_recommender()).seeds
    with open_solver(jobs, scheduler, budget) as solver:
        return shrink_circuit(
            circuit,
            edges=edges,
            tolerance=tolerance,
            seed=int(seed),
            seeder=seeder,
            solver=solver,
            budget=budget,
        )


def learn_seeds(
    circuits: "Iterable[QuantumCircuit]" = (),
    *,
    blocks: int = TRAINING_BLOCKS,
    timeout: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> "Recommender":
    """Train a seed recommender on ``blocks`` blocks of ``circuits`` and of generated circuits.

    With a ``timeout``, it solves blocks for half of that time and trains for the rest.
    """
    check_numbers(blocks=blocks, timeout=timeout, seed=seed, jobs=jobs)
    budget = Budget(timeout, progress)
    require("learn", "qiskit", "numba", "loky", "sklearn")
    from qinduct.learn.seeds import solved_blocks, train_recommender
    from qinduct.optimize.workers import open_solver

    own = list(circuits)
    for circuit in own:
        _check_circuit(circuit)
    with open_solver(jobs, None, budget) as solver:
        half = Budget(budget.remaining / 2, progress)
        examples = solved_blocks(own, blocks, int(seed), solver, half)
    return train_recommender(examples, int(seed), budget)


def _check_circuit(circuit: object) -> None:
    from qiskit import QuantumCircuit

    if not isinstance(circuit, QuantumCircuit):
        raise QinductError(
            f"Expected a QuantumCircuit, not {type(circuit).__name__}.",
            hint="For an OpenQASM file, use 'qinduct optimize' or load it with Qiskit.",
        )
