"""What a report's circuit does according to Qiskit, and seeded targets."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qinduct.gates import GATES

X, H = np.array([[0, 1], [1, 0]]), np.array([[1, 1], [1, -1]]) / np.sqrt(2)
CX, TOFFOLI, FREDKIN = (np.array(GATES[name].matrix, complex) for name in ("cx", "ccx", "cswap"))


def matrix_of(report):
    """The program's matrix, its global phase included."""
    assert report.status == "found", report.message
    return Operator(report.program.to_qiskit()).data


def gates_of(report):
    return [(gate["name"], *gate["qubits"]) for gate in report.to_json()["gates"]]


def unitary(qubits, gates):
    circuit = QuantumCircuit(qubits)
    for name, *wires in gates:
        circuit.unitary(np.array(GATES[name].matrix), wires)
    return Operator(circuit).data


def random_gates(names, qubits, length, seed):
    rng = np.random.default_rng(seed)
    chosen = rng.choice(names.split(), length)
    return [(name, *rng.permutation(qubits)[: GATES[name].arity].tolist()) for name in chosen]
