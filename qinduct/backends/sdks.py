"""How Qiskit and Braket spell a circuit. The Python around it is the same for both."""

from typing import Protocol

from qinduct.backends.text import arithmetic, called
from qinduct.isqir.syntax import Routine
from qinduct.linear import fixed
from qinduct.spec.model import starts

_FRACTIONS_OF_A_TURN = {"cs": "math.pi / 2", "csdg": "-math.pi / 2", "ct": "math.pi / 4"}


class Sdk(Protocol):
    circuit_type: str
    qubit_type: str
    imports: dict[str, tuple[str, ...]]  # By module; a name is imported only if it is used.

    def opening(self, routine: Routine, name: str, registers: tuple[str, ...]) -> list[str]:
        """Lines that define each register and ``circuit``."""

    def closing(self, routine: Routine) -> list[str]:
        """Lines that finish ``circuit`` and return it."""

    def gate(self, name: str, angles: list[str], qubits: list[str]) -> str: ...

    def definition(self, rows: list[str], label: str) -> list[str]:
        """An expression for a custom gate, as lines."""

    def custom(self, constant: str, label: str, qubits: list[str]) -> str: ...


class Qiskit:
    circuit_type = "QuantumCircuit"
    qubit_type = "Qubit"
    renamed = (("u3", "u"), ("cv", "csx"), ("ct", "cp"))

    def __init__(self) -> None:
        self.imports: dict[str, tuple[str, ...]] = {
            "qiskit": ("QuantumCircuit", "QuantumRegister"),
            "qiskit.circuit": ("Qubit",),
            "qiskit.circuit.library": ("SXdgGate", "UnitaryGate"),
        }

    def opening(self, routine: Routine, name: str, registers: tuple[str, ...]) -> list[str]:
        lines = [
            f'{variable} = QuantumRegister({arithmetic(register.width)}, "{variable}")'
            for variable, register in zip(registers, routine.registers, strict=True)
        ]
        phase = [f"global_phase={float(routine.global_phase)!r}"] if routine.global_phase else []
        return lines + called("circuit = QuantumCircuit", [*registers, f'name="{name}"', *phase])

    def closing(self, routine: Routine) -> list[str]:
        return ["return circuit"]

    def gate(self, name: str, angles: list[str], qubits: list[str]) -> str:
        if name == "cvdg":
            return self.custom("SXdgGate().control()", name, qubits)
        arguments = [*([_FRACTIONS_OF_A_TURN[name]] if name == "ct" else angles), *qubits]
        return f"circuit.{dict(self.renamed).get(name, name)}({', '.join(arguments)})"

    def definition(self, rows: list[str], label: str) -> list[str]:
        matrix = ["    [", *(f"        {row}," for row in rows), "    ],"]
        return ["UnitaryGate(", *matrix, f'    label="{label}",', ")"]

    def custom(self, constant: str, label: str, qubits: list[str]) -> str:
        return f"circuit.append({constant}, [{', '.join(qubits)}])"


class Braket:
    circuit_type = "Circuit"
    qubit_type = "int"
    renamed = (
        *(("sdg", "si"), ("tdg", "ti"), ("sx", "v"), ("sxdg", "vi"), ("u3", "u")),
        *(("p", "phaseshift"), ("cp", "cphaseshift"), ("cx", "cnot"), ("ccx", "ccnot")),
    )

    def __init__(self) -> None:
        self.imports: dict[str, tuple[str, ...]] = {
            "braket.circuits": ("Circuit",),
            "numpy": ("array",),
        }

    def opening(self, routine: Routine, name: str, registers: tuple[str, ...]) -> list[str]:
        positions = starts(routine.registers)
        lines = []
        for variable, start, stop in zip(registers, positions, positions[1:], strict=False):
            bounds = [arithmetic(stop)] if start == fixed(0) else map(arithmetic, (start, stop))
            lines.append(f"{variable} = range({', '.join(bounds)})")
        return [*lines, "circuit = Circuit()"]

    def closing(self, routine: Routine) -> list[str]:
        phase = [f"circuit.gphase({float(routine.global_phase)!r})"] if routine.global_phase else []
        return [
            "# Braket leaves a qubit out unless a gate touches it.",
            f"for idle in sorted(set(range({arithmetic(routine.width)})) - set(circuit.qubits)):",
            "    circuit.i(idle)",
            *phase,
            "return circuit",
        ]

    def gate(self, name: str, angles: list[str], qubits: list[str]) -> str:
        # Not by Braket's control modifier, which to_unitary overlooks in older releases.
        if name == "ch":
            turn = f"ry({qubits[1]}, {{}}math.pi / 4)"
            return f"circuit.{turn.format('-')}.cz({', '.join(qubits)}).{turn.format('')}  # CH"
        if name == "cvdg":
            return "circuit.cv({0}).cnot({0})  # The inverse of CV".format(", ".join(qubits))
        if name in _FRACTIONS_OF_A_TURN:
            name, angles = "cp", [_FRACTIONS_OF_A_TURN[name]]
        return f"circuit.{dict(self.renamed).get(name, name)}({', '.join([*qubits, *angles])})"

    def definition(self, rows: list[str], label: str) -> list[str]:
        return ["array(", "    [", *(f"        {row}," for row in rows), "    ]", ")"]

    def custom(self, constant: str, label: str, qubits: list[str]) -> str:
        # Braket's first target is a matrix's most significant bit.
        targets = ", ".join(reversed(qubits))
        return f'circuit.unitary([{targets}], {constant}, display_name="{label}")'
