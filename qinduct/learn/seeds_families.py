"""Generated circuits, whose blocks train the seed recommender or are held out to measure it."""

import math
import random
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations, count, pairwise

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate, XXPlusYYGate, get_standard_gate_name_mapping
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import (
    adder_ripple_c04,
    adder_ripple_v95,
    multiplier_cumulative_h18,
    synth_integer_comparator_2s,
    synth_qft_full,
)
from qiskit.transpiler import CouplingMap

from qinduct.coupling import Edges, coupling_edges

Family = Callable[[int, random.Random], QuantumCircuit]

_STANDARD = get_standard_gate_name_mapping()


def _angle(rng: random.Random) -> float:
    return rng.uniform(-math.pi, math.pi)


def _adder(width: int, rng: random.Random) -> QuantumCircuit:
    return rng.choice((adder_ripple_c04, adder_ripple_v95))(
        width // 2, rng.choice(("full", "half"))
    )


def _fourier(width: int, rng: random.Random) -> QuantumCircuit:
    return synth_qft_full(width, do_swaps=rng.random() < 0.5, inverse=rng.random() < 0.5)


def _phase_estimation(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    theta, phi, lam = _angle(rng), _angle(rng), _angle(rng)
    for control in range(1, width):
        circuit.h(control)
        circuit.cu(theta * 2**control, phi, lam, 0, control, 0)
    return circuit.compose(synth_qft_full(width - 1, inverse=True), range(1, width))


def _spin_chain(width: int, rng: random.Random) -> QuantumCircuit:
    """Trotter steps of an Ising, XY or Heisenberg chain in a field."""
    circuit = QuantumCircuit(width)
    terms = rng.choice(
        ([circuit.rzz], [circuit.rxx, circuit.ryy], [circuit.rxx, circuit.ryy, circuit.rzz])
    )
    field, coupling, strength = rng.choice((circuit.rx, circuit.rz)), _angle(rng), _angle(rng)
    for _ in range(3):
        for pair in pairwise(range(width)):
            for term in terms:
                term(coupling, *pair)
        field(strength, range(width))
    return circuit


def _qaoa(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    graph = [pair for pair in combinations(range(width), 2) if rng.random() < 0.6]
    for _ in range(2):
        gamma = _angle(rng)
        for pair in graph:
            circuit.rzz(gamma, *pair)
        circuit.rx(_angle(rng), range(width))
    return circuit


def _pauli_gadgets(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    qubits = sorted(rng.sample(range(width), 3))
    for _ in range(10):
        if rng.random() < 0.3:
            qubits = sorted(rng.sample(range(width), rng.randint(2, 4)))
        word = SparsePauliOp("".join(rng.choices("XYZ", k=len(qubits))))
        circuit.append(PauliEvolutionGate(word, _angle(rng)), qubits)
    return circuit


def _drawn_from(*names: str) -> Family:
    """Random circuits of these gates."""

    def family(width: int, rng: random.Random) -> QuantumCircuit:
        circuit = QuantumCircuit(width)
        for _ in range(10 * width):
            gate = _STANDARD[rng.choice(names)]
            gate = gate.base_class(*(_angle(rng) for _ in gate.params))
            circuit.append(gate, rng.sample(range(width), gate.num_qubits))
        return circuit

    return family


def _grover(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(min(width, 5))
    *controls, target = range(circuit.num_qubits)
    for qubit in circuit.qubits:
        if rng.random() < 0.5:
            circuit.x(qubit)
    for _ in range(2):
        circuit.h(target)
        circuit.mcx(controls, target)
        circuit.h(controls)
        circuit.x(circuit.qubits)
    return circuit


def _hubbard(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(width // 2 * 2)
    for _ in range(2):
        for qubit in range(circuit.num_qubits - 2):
            circuit.cz(qubit + 1, qubit)
            circuit.append(XXPlusYYGate(_angle(rng)), (qubit, qubit + 2))
            circuit.cz(qubit + 1, qubit)
        for qubit in range(0, circuit.num_qubits, 2):
            circuit.cp(_angle(rng), qubit, qubit + 1)
    return circuit


def _w_state(width: int, rng: random.Random) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    for qubit, following in pairwise(rng.sample(range(width), width)):
        circuit.cry(rng.uniform(1, 3), qubit, following)
        circuit.cx(following, qubit)
    return circuit


TRAINING: Mapping[str, Family] = {
    "adder": _adder,
    "fourier": _fourier,
    "phase estimation": _phase_estimation,
    "spin chain": _spin_chain,
    "qaoa": _qaoa,
    "pauli gadgets": _pauli_gadgets,
    "clifford+t": _drawn_from("h", "s", "t", "cx", "cx", "cz"),
    "reversible": _drawn_from("x", "cx", "cx", "cx", "ccx"),
    "rotations": _drawn_from("ry", "rz", "cx", "cx", "cp", "cry"),
}
HELD_OUT: Mapping[str, Family] = {
    "grover": _grover,
    "hubbard": _hubbard,
    "multiplier": lambda width, rng: multiplier_cumulative_h18(2, rng.randint(2, 4)),
    "comparator": lambda width, rng: synth_integer_comparator_2s(width, rng.randrange(1, 2**width)),
    "w state": _w_state,
}


def generated(
    families: Mapping[str, Family], seed: int
) -> Iterator[tuple[QuantumCircuit, Edges | None]]:
    """Circuits of each family in turn, without end. Every third pass is routed to a line."""
    rng = random.Random(seed)
    for turn in count():
        for family in families.values():
            circuit = family(rng.randint(4, 7), rng)
            if turn % 3 < 2:
                yield circuit, None
                continue
            line = CouplingMap.from_line(circuit.num_qubits)
            routed = transpile(
                circuit,
                basis_gates=["u3", "cx"],
                coupling_map=line,
                optimization_level=0,
                seed_transpiler=rng.getrandbits(30),
            )
            yield routed, coupling_edges("line", circuit.num_qubits)
