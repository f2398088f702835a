"""OpenQASM text as people save it, made ready for Qiskit's parsers. Every line keeps its number."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from qinduct import limits
from qinduct.errors import Place, QinductError
from qinduct.files import read_text
from qinduct.gates import built_in_gate

MAX_BYTES = 100_000_000
MAX_NESTING = 64
MAX_CONTROLS = 64
MAX_POWER_QUBITS = 7  # Qiskit takes a power by way of the matrix.
_MAX_INCLUDES = 100

_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_INCLUDE = re.compile(r'\binclude\s*"([^"\n]*)"\s*;')
_VERSION = re.compile(r"\s*(OPENQASM)\s+([0-9][0-9.]*)", re.IGNORECASE)
_ONLY_IN_3 = re.compile(r"stdgates\.inc|(?:^|;)[ \t]*(?:qubit|bit)\b", re.MULTILINE)
_NAME = r"[^\W\d]\w*"
_DECLARED = re.compile(
    rf"\b(gate|opaque|qreg|creg|let|qubit|bit)\b\s*(?:\[([^][;]*)\]\s*)?({_NAME})"
    r"(?:\s*\[([^][;]*)\])?"
)
# A statement's first word, after any condition and modifiers. The second group is that word.
_HEAD = re.compile(
    r"((?:\A|(?<=[;{}]))\s*+(?:else\b\s*+)?(?:if\s*+\([^(){};]*+\)\s*+)?(?:[^;{}@]*+@\s*+)*+)"
    rf"({_NAME})"
)
_BRACKET = re.compile(r"\s*\(")
_HUGE_NUMBER = re.compile(
    r"\[\s*+[0-9]{10}|(?<![\w.])[0-9]{4000}|(?<![\w.])[0-9.]++[eE]\+?[1-9][0-9]{2}"
)
_TYPOGRAPHY = str.maketrans({"−": "-", "“": '"', "”": '"', "\xa0": " ", "\ufeff": " "})
_KEYWORDS = ("barrier", "creg", "gate", "include", "measure", "qreg", "reset")
_QELIB_SPELLING = {"cv": "csx"}


@dataclass(frozen=True, slots=True)
class Source:
    """``text`` is for the parser, and ``saved`` is what the user sees."""

    path: Path
    saved: str
    text: str

    @property
    def version(self) -> int:
        """2 or 3: as the header says, or else as the declarations show."""
        header = _VERSION.match(self.text)
        if header is None:
            return 3 if _ONLY_IN_3.search(self.text) else 2
        if header[2] not in ("2", "2.0", "3", "3.0", "3.1"):
            cause = f"OpenQASM {header[2][:20]} is not a known version."
            raise self.error_at(header.start(2), cause, "Write 2.0 or 3.0.")
        return int(header[2][0])

    def declared(self, *keywords: str) -> set[str]:
        return {found[3] for found in _DECLARED.finditer(self.text) if found[1] in keywords}

    def error(
        self, line: int | None, column: int | None, cause: str, hint: str | None = None
    ) -> QinductError:
        """An error at a line and column of ``text``, shown on the line as it was saved."""
        saved_lines = self.saved.split("\n")
        if line is None or not 1 <= line <= len(saved_lines):
            return QinductError(cause, Place(str(self.path), line), hint)
        saved, parsed = saved_lines[line - 1], self.text.split("\n")[line - 1]
        if column and (saved[:column].lower() != parsed[:column].lower() or column > 200):
            column = None
        return QinductError(cause, Place(str(self.path), line, column, saved[:200]), hint)

    def error_at(self, offset: int, cause: str, hint: str | None = None) -> QinductError:
        line = self.text.count("\n", 0, offset) + 1
        return self.error(line, offset - self.text.rfind("\n", 0, offset), cause, hint)


def read_source(path: Path) -> Source:
    """The file without comments and odd typography, with its own includes pasted in."""
    saved = read_text(path, MAX_BYTES)
    source = Source(path, saved, _plain(saved))
    if not source.text.strip():
        raise QinductError("The file holds no OpenQASM.", Place(str(path)))
    if header := _VERSION.match(source.text):
        source = Source(path, saved, source.text.replace(header[1], "OPENQASM", 1))
    for _ in range(_MAX_INCLUDES):
        include = next(_own_includes(source.text), None)
        if include is None:
            return source
        source = _pasted(source, include)
    cause = f"More than {_MAX_INCLUDES} files are included."
    raise source.error_at(include.start() if include else 0, cause, "Does one include itself?")


def respell_gates(source: Source, known: Collection[str]) -> Source:
    """Turn ``CNOT``, ``Toffoli``, ``H`` and the like into names from ``known``."""
    taken = {*known, *source.declared("gate", "opaque", "qreg", "creg", "let", "qubit", "bit")}

    def respelt(head: re.Match[str]) -> str:
        word = head[2]
        if word in taken:
            return head[0]
        if word.lower() in known or word.lower() in _KEYWORDS:
            return head[1] + word.lower()
        gate = built_in_gate(word)
        name = _QELIB_SPELLING.get(gate.name, gate.name) if gate else word
        return head[1] + (name if name in known else word)

    return Source(source.path, source.saved, _HEAD.sub(respelt, source.text))


def rename_own_gates(source: Source, reserved: Collection[str]) -> Source:
    """Rename gates that the file defines under a name by which Qiskit would mistake them."""
    text = source.text
    for name in sorted(source.declared("gate").intersection(reserved)):
        fresh = f"own_{name}"
        while fresh in text:
            fresh += "_"
        text = re.sub(rf"\bgate([ \t]+){name}\b", rf"gate\1{fresh}", text)
        text = rename_calls(text, {name: fresh})
    return Source(source.path, source.saved, text)


def rename_calls(text: str, names: dict[str, str]) -> str:
    return _HEAD.sub(lambda head: head[1] + names.get(head[2], head[2]), text)


def check_angles_given(source: Source, library: Collection[str]) -> None:
    """Qiskit's OpenQASM 2 parser counts a gate's angles only if it finds a bracket."""
    own = re.findall(rf"\b(?:gate|opaque)\s++({_NAME})\s*+\(\s*+\w", source.text)
    with_angles = {"U", *own, *library}
    for head in _HEAD.finditer(source.text):
        if head[2] in with_angles and not _BRACKET.match(source.text, head.end()):
            hint = f"Write them in brackets, as in {head[2]}(pi/2)."
            raise source.error_at(head.start(2), f"'{head[2]}' lacks its angles.", hint)


def check_limits(source: Source) -> None:
    """Refuse, before it is built, a circuit that would exhaust memory or the stack."""
    if number := _HUGE_NUMBER.search(source.text):
        raise source.error_at(number.start(), "This number is too large.")
    for wire in re.finditer(r"\$([0-9]+)", source.text):
        if int(wire[1]) >= limits.QUBITS:
            raise source.error_at(wire.start(), f"More than {limits.QUBITS} qubits.")
    for controls in re.finditer(r"ctrl\s*\(([^@;]*)", source.text):
        if _at_most(controls[1]) > MAX_CONTROLS:
            raise source.error_at(controls.start(), f"More than {MAX_CONTROLS} controls.")
    for power in re.finditer(r"\bpow\b[^;]*", source.text):
        if power[0].rpartition(")")[2].count(",") >= MAX_POWER_QUBITS:
            cause = f"A power of a gate on more than {MAX_POWER_QUBITS} qubits."
            raise source.error_at(power.start(), cause)
    depth = 0
    for bracket in re.finditer(r"[(){}]", source.text):
        depth += 1 if bracket[0] in "({" else -1
        if depth > MAX_NESTING:
            raise source.error_at(bracket.start(), f"Brackets nest more than {MAX_NESTING} deep.")
    _check_gate_count(source, _register_widths(source))


def _plain(text: str) -> str:
    def blanked(found: re.Match[str]) -> str:
        return found[0] if found[0][0] == '"' else re.sub(r"[^\n]", " ", found[0])

    return _COMMENT_OR_STRING.sub(blanked, text.translate(_TYPOGRAPHY))


def _own_includes(text: str) -> Iterator[re.Match[str]]:
    standard = ("qelib1.inc", "stdgates.inc")
    return (found for found in _INCLUDE.finditer(text) if found[1] not in standard)


def _pasted(source: Source, include: re.Match[str]) -> Source:
    file = source.path.parent / include[1]
    if "\0" in include[1] or len(include[1]) > 200 or not file.is_file():
        cause = f"Cannot find the included file '{include[1][:200]}'."
        raise source.error_at(include.start(), cause, "Its path is relative to this file.")
    body = _plain(read_text(file, max(0, MAX_BYTES - len(source.text))))
    one_line = body.replace("\n", " ") + "\n" * include[0].count("\n")
    text = source.text[: include.start()] + one_line + source.text[include.end() :]
    return Source(source.path, source.saved, text)


def _at_most(expression: str) -> int:
    """An upper bound on a sum or product of whole numbers."""
    numbers = re.findall(r"0[xXoObB](\w+)|([0-9][0-9_]*)", expression)
    values = [
        int(decimal.replace("_", "")[:16]) if decimal else 16 ** len(other[:16])
        for other, decimal in numbers[:64]
    ]
    return values[0] if len(values) == 1 else math.prod(value + 1 for value in values)


def _register_widths(source: Source) -> dict[str, int]:
    widths: dict[str, int] = {}
    totals = {"q": 0, "c": 0}
    for found in _DECLARED.finditer(source.text):
        if found[1] in ("qreg", "creg", "qubit", "bit"):
            kind = "q" if found[1][0] == "q" else "c"
            widths[found[3]] = _at_most(found[2] or found[4] or "1")
            totals[kind] += widths[found[3]]
            if totals[kind] > limits.QUBITS:
                cause = (
                    f"More than {limits.QUBITS} {'qubits' if kind == 'q' else 'classical bits'}."
                )
                raise source.error_at(found.start(), cause)
    return widths


def _check_gate_count(source: Source, widths: dict[str, int]) -> None:
    """Count the gates that definitions and whole-register operands expand to."""
    sizes: dict[str | None, int] = {None: 0}
    depths: dict[str | None, int] = {None: 0}
    owner = None  # The gate whose body is being read.
    for statement in re.finditer(r"([^;{}]*+)([;{}]|\Z)", source.text):
        head = _HEAD.match(statement[1])
        if head and head[2] == "gate" and (definition := _DECLARED.search(statement[1])):
            owner = definition[3]
            sizes[owner] = depths[owner] = 0
        elif head and head[2] not in ("qreg", "creg", "qubit", "bit"):
            whole = re.findall(r"\b(\w++)(?!\s*+\[[0-9]+\])", statement[1][head.end() :])
            repeats = 1 if owner else max((widths.get(name, 1) for name in whole), default=1)
            sizes[owner] += repeats * max(1, sizes.get(head[2], 1))
            depths[owner] = max(depths[owner], depths.get(head[2], 0) + 1)
            if sizes[owner] > limits.GATES or depths[owner] > MAX_NESTING:
                cause = (
                    f"The circuit expands to more than {limits.GATES} gates."
                    if sizes[owner] > limits.GATES
                    else f"Gate definitions nest more than {MAX_NESTING} deep."
                )
                raise source.error_at(statement.start() + head.start(2), cause)
        if statement[2] == "}":
            owner = None
