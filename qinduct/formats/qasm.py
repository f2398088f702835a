"""OpenQASM 2 and 3 files, read and written by Qiskit, with errors that name the line."""

import contextlib
import difflib
import io
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import ClassicalRegister, QuantumRegister
from qiskit.circuit.library import IGate
from qiskit.circuit.tools import pi_check
from qiskit.exceptions import QiskitError

from qinduct.errors import QinductError
from qinduct.extras import require
from qinduct.formats.qasm_source import (
    Source,
    check_angles_given,
    check_limits,
    read_source,
    rename_calls,
    rename_own_gates,
    respell_gates,
)

_QELIB = {row.name: row for row in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if row.name != "delay"}
# Qiskit spells u0(n) as n identity gates, however large n is.
_QELIB["u0"] = replace(_QELIB["u0"], constructor=lambda _: IGate())
_STDGATES = (
    *("p", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "rx", "ry", "rz", "id", "phase"),
    *("cx", "cy", "cz", "cp", "crx", "cry", "crz", "ch", "cu", "cphase", "swap", "ccx", "cswap"),
    *("u1", "u2", "u3"),
)


@dataclass(frozen=True, slots=True)
class QasmFile:
    """A circuit, and what it takes to write it back as it came.

    ``names`` maps a register's name in Qiskit to its name in the file, where they differ.
    """

    circuit: QuantumCircuit
    version: int
    names: Mapping[str, str] = field(default_factory=dict)


def read_qasm(path: Path) -> QasmFile:
    """Read either version. Gates have the matrices that Qiskit gives them, phase included."""
    source = read_source(path)
    known = _QELIB if source.version == 2 else _STDGATES
    source = respell_gates(source, ("U", "CX", *known))
    check_limits(source)
    if source.version == 2:
        return QasmFile(_read_2(rename_own_gates(source, _QELIB)), 2)
    return _read_3(source)


def qasm_text(file: QasmFile) -> str:
    """The circuit in the file's version, with its global phase, which Qiskit's writers drop."""
    try:
        return _write_2(file.circuit) if file.version == 2 else _write_3(file)
    except QiskitError as error:
        cause = f"Cannot write the circuit as OpenQASM {file.version}: {error.message}"
        raise QinductError(cause) from None


def _read_2(source: Source) -> QuantumCircuit:
    own = source.declared("qreg", "creg", "opaque")
    library = [row for name, row in _QELIB.items() if name not in own]
    check_angles_given(source, [row.name for row in library if row.num_params])
    try:
        return qasm2.loads(
            source.text.replace("π", "pi"),
            include_path=(),
            custom_instructions=library,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except QiskitError as error:
        found = re.match(r"<input>:(\d+),(\d+): (.*)", error.message, re.DOTALL)
        if found is None:
            raise _explained(source, None, None, error.message, _QELIB) from None
        raise _explained(source, int(found[1]), int(found[2]) + 1, found[3], _QELIB) from None
    except RecursionError:
        raise source.error(None, None, "An expression nests too deeply.") from None


def _read_3(source: Source) -> QasmFile:
    require("circuits", "qiskit_qasm3_import")
    from qiskit_qasm3_import.converter import ConvertVisitor

    program = _parse_3(source)
    line = None

    class Converter(ConvertVisitor):  # type: ignore[misc]
        def visit(self, node: Any, context: Any = None) -> Any:
            nonlocal line
            line = node.span.start_line if node.span else line
            return super().visit(node, context)

    try:
        state = Converter().convert(program)
    except Exception as error:  # The importer lets Python's own errors through, without a place.
        message = re.sub(r"^\d+,\d+: ", "", str(getattr(error, "message", error)))
        raise _explained(source, line, None, message or "not supported", _STDGATES) from None
    declared = source.declared("qreg", "creg", "qubit", "bit", "let")
    symbols = (state.symbol_table.get(name) for name in sorted(declared))
    return _with_names(state.circuit, {symbol.name: symbol.data for symbol in symbols if symbol})


def _parse_3(source: Source) -> Any:
    import openqasm3

    complaints = io.StringIO()
    try:
        with contextlib.redirect_stderr(complaints):  # ANTLR prints what it also raises.
            return openqasm3.parse(source.text)
    except RecursionError:
        raise source.error(None, None, "An expression nests too deeply.") from None
    except Exception as error:  # As does the parser, on a literal that it cannot convert.
        if found := re.match(r"L(\d+):C(\d+): (.*)", str(error), re.DOTALL):
            raise _explained(source, int(found[1]), int(found[2]) + 1, found[3], ()) from None
        reasons = getattr(error.__cause__, "args", ())
        token = getattr(reasons[0], "offendingToken", None) if reasons else None
        if token is None:
            raise _explained(source, None, None, str(error), ()) from None
        message = f"did not expect '{token.text[:60]}' here"
        raise _explained(source, token.line, token.column + 1, message, ()) from None


def _with_names(circuit: QuantumCircuit, declared: Mapping[str, Any]) -> QasmFile:
    """Give each lone qubit or bit a register, since Qiskit would lose its name and its place."""
    names, qubits = {}, set(circuit.qubits)
    named = QuantumCircuit(circuit.qubits, circuit.clbits, global_phase=circuit.global_phase)
    named._layout = circuit.layout  # How Qiskit marks physical qubits, such as $0.
    for name, value in declared.items():
        if not isinstance(value, QuantumRegister | ClassicalRegister):
            kind = QuantumRegister if value in qubits else ClassicalRegister
            circuit.add_register(kind(name=name, bits=[value]))
        elif value.name != name:
            names[value.name] = name

    def position(register: Any) -> tuple[bool, int]:
        """Declarations in the order of their bits, then aliases."""
        if not register.size:
            return True, 0
        first = circuit.find_bit(register[0])
        return first.registers[0][0] != register, first.index

    for register in sorted((*circuit.qregs, *circuit.cregs), key=position):
        named.add_register(register)
    for instruction in circuit.data:
        named.append(instruction, copy=False)
    return QasmFile(named, 3, names)


def _explained(
    source: Source, line: int | None, column: int | None, message: str, gates: Collection[str]
) -> QinductError:
    hint = None
    message = re.sub(r"cannot use non-builtin .*('\w+') before.*", r"\1 is not defined", message)
    if unknown := re.search(r"'(\w+)' is not defined", message):
        known = {*gates, *source.declared("gate", "opaque", "qreg", "creg", "qubit", "bit")}
        if unknown[1] in gates:
            library = "qelib1" if source.version == 2 else "stdgates"
            hint = f'Add include "{library}.inc"; after the first line.'
        elif close := difflib.get_close_matches(unknown[1], sorted(known - {unknown[1]}), 1):
            hint = f"Did you mean '{close[0]}'?"
    elif (clash := re.search(r"'(\w+)' is already defined", message)) and clash[1] in gates:
        hint = "The included library has a gate of that name. Choose another."
    elif re.search(r"needed ';'|needed .*, but instead|did not expect", message):
        hint = "Check the ';' and the brackets here and on the line above."
    return source.error(line, column, f"{message[:1].upper()}{message[1:300].rstrip('.')}.", hint)


def _write_2(circuit: QuantumCircuit) -> str:
    text = _with_stable_names(_with_exact_angles(qasm2.dumps(circuit) + "\n", circuit))
    phase = math.remainder(circuit.global_phase, math.tau)
    if abs(phase) > 1e-13 and circuit.num_qubits:
        # OpenQASM 2 has no statement for it, but this gate's square is that phase.
        register = next(register for register in circuit.qregs if register.size)
        half = f"u3(pi,0,{phase + math.pi:.16f}) {register.name}[0];"
        end = list(re.finditer(r"^[qc]reg .*\n", text, re.MULTILINE))[-1].end()
        text = f"{text[:end]}{half} // With the next gate, the global phase.\n{half}\n{text[end:]}"
    own = re.findall(r"^(?:qreg|creg|opaque) (\w+)", text, re.MULTILINE)
    if any(name in _QELIB and not _QELIB[name].builtin for name in own):
        # The library would clash with that name, so the input did without it too.
        text = text.replace('include "qelib1.inc";\n', "")
        return rename_calls(text, {"u3": "U", "u": "U", "cx": "CX"})
    return text


def _with_exact_angles(text: str, circuit: QuantumCircuit) -> str:
    """Qiskit rounds an angle to a fraction of pi from 3e-12 away, which no error bound counts."""
    lists = (
        ",".join(pi_check(angle, output="qasm", eps=4e-15) for angle in item.params)
        for item in circuit.data
        if not item.is_control_flow() and item.params
    )
    return re.sub(
        r"^(\w+)\(.*\)", lambda call: f"{call[1]}({next(lists)})", text, flags=re.MULTILINE
    )


def _with_stable_names(text: str) -> str:
    """Qiskit declares a gate anew for each set of angles, with a memory address in its name."""
    names = {}
    declared = re.findall(r"^(gate|opaque) (\w+)", text, re.MULTILINE)
    taken = set(re.findall(r"^(?:gate|opaque|qreg|creg) (\w+)", text, re.MULTILINE))
    for index, (keyword, name) in enumerate(declared):
        stem = re.sub(r"(_[0-9]{9,})+$", "", name)
        if stem != name and stem in taken:
            names[name] = stem if keyword == "opaque" else f"{stem}_{index}"
            while keyword == "gate" and names[name] in taken:
                names[name] += "_"
    text = re.sub(
        r"^opaque (\w+).*\n",
        lambda line: line[0] * (line[1] not in names),
        text,
        flags=re.MULTILINE,
    )
    return _renamed(text, names)


def _write_3(file: QasmFile) -> str:
    circuit = file.circuit
    if "sxdg" in circuit.count_ops():  # Qiskit would define it without its phase.
        circuit = circuit.decompose("sxdg")
    bits = (*circuit.qubits, *circuit.clbits)
    aliased = any(len(circuit.find_bit(bit).registers) > 1 for bit in bits)
    text: str = qasm3.dumps(circuit, disable_constants=True, allow_aliasing=aliased)
    if aliased:
        text = re.sub(r"^(qu)?bit _(qu)?bit[0-9]+;\n", "", text, flags=re.MULTILINE)
        text = re.sub(r"^let (\w+) = \{(.*)\};", _declaration, text, flags=re.MULTILINE)
    if circuit.global_phase != 0:
        text += f"gphase({circuit.global_phase});\n"
    return _renamed(text, file.names)


def _declaration(alias: re.Match[str]) -> str:
    """Qiskit writes each register as a set of lone bits, which is not OpenQASM 3."""
    name, bits = alias[1], alias[2].split(", ")
    if "[" not in alias[2]:
        return f"{'qubit' if bits[0].startswith('_qubit') else 'bit'}[{len(bits)}] {name};"
    return f"let {name} = {' ++ '.join(bits).replace('[', '[{').replace(']', '}]')};"


def _renamed(text: str, names: Mapping[str, str]) -> str:
    return re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text) if names else text
