import cmath

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import CCXGate, CSwapGate, CXGate, QFTGate, SwapGate, iSwapGate
from qiskit.quantum_info import Operator, random_unitary

from qinduct.budget import Budget
from qinduct.errors import QinductError
from qinduct.optimize.unitary import synthesize_unitary

LINE = frozenset({(0, 1), (1, 2)})
PAIR_AND_IDLE = np.kron(random_unitary(2, seed=1).data, random_unitary(4, seed=1).data)


@pytest.mark.parametrize(
    ("target", "edges", "cx"),
    [
        (random_unitary(2, seed=0), None, 0),
        (CXGate(), None, 1),
        (iSwapGate(), None, 2),
        (SwapGate(), None, 3),
        (1j * np.eye(8), None, 0),
        (np.eye(8), frozenset(), 0),
        (PAIR_AND_IDLE, frozenset({(0, 1)}), 3),
        (CCXGate(), None, 6),
        (CCXGate(), LINE, 8),
        (CSwapGate(), None, 7),
        (QFTGate(3), None, 6),
        (random_unitary(8, seed=0), None, 14),
        (random_unitary(8, seed=1), LINE, 14),
    ],
)
def test_known_counts(target, edges, cx):
    matrix = Operator(target).data
    gates, phase = synthesize_unitary(matrix, edges=edges, seed=0, budget=Budget())
    circuit = QuantumCircuit(Operator(target).num_qubits)
    for gate in gates:
        circuit.u(*gate.radians, *gate.qubits) if gate.radians else circuit.cx(*gate.qubits)
    assert np.allclose(Operator(circuit).data * cmath.exp(1j * phase), matrix, atol=1e-9, rtol=0)
    pairs = [tuple(sorted(gate.qubits)) for gate in gates if gate.gate.name == "cx"]
    assert len(pairs) == cx
    assert edges is None or edges.issuperset(pairs)


def test_no_answer_off_the_coupling_or_out_of_time():
    toffoli = CCXGate().to_matrix()
    assert synthesize_unitary(toffoli, edges=frozenset({(0, 1)}), seed=0, budget=Budget()) is None
    assert synthesize_unitary(toffoli, edges=None, seed=0, budget=Budget(0)) is None


def test_four_qubits_are_refused():
    with pytest.raises(QinductError, match="up to 3 qubits"):
        synthesize_unitary(np.eye(16), edges=None, seed=0, budget=Budget())
