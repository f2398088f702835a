"""Python source for Qiskit or Braket. A fix becomes loops, so that n may be in the thousands."""

import keyword
import re

from qinduct.backends.angles import constant_turn, radians_text, times
from qinduct.backends.plan import CallStep, GateStep, Planner, Procedure, Recursion, Step
from qinduct.backends.runs import Bind, Run, Runs
from qinduct.backends.sdks import Sdk
from qinduct.backends.text import (
    COLUMNS,
    arithmetic,
    called,
    claim_of,
    comment,
    description,
    indented,
    joined,
)
from qinduct.gates import Gate
from qinduct.isqir.printer import format_complex
from qinduct.isqir.syntax import Routine
from qinduct.isqir.walk import custom_gates
from qinduct.linear import fixed
from qinduct.names import Names, ascii_word

_LOCALS = frozenset(("n", "circuit", "pending", "idle"))
_RESERVED = (
    *keyword.kwlist,
    *_LOCALS,
    *("math", "Sequence", "_rotated", "_swapped"),
    *("ValueError", "int", "len", "list", "min", "range", "reversed", "set", "sorted"),
)
_HELPERS = {
    "_rotated": """\
def _rotated(qubits: Sequence[{0}], by: int) -> Sequence[{0}]:
    cut = by % len(qubits) if qubits else 0
    return [*qubits[cut:], *qubits[:cut]]""",
    "_swapped": """\
def _swapped(qubits: Sequence[{0}], one: int, other: int) -> Sequence[{0}]:
    moved = list(qubits)
    moved[one], moved[other] = moved[other], moved[one]
    return moved""",
}


def write_python(routine: Routine, sdk: Sdk, note: str) -> str:
    return _Writer(routine, sdk).module(note)


class _Writer:
    def __init__(self, routine: Routine, sdk: Sdk) -> None:
        self._routine, self._sdk = routine, sdk
        names = Names([*_RESERVED, *(name for group in sdk.imports.values() for name in group)])
        planner = Planner(routine, names, lambda n: f"_append_{ascii_word(n)}", has_adjoint=False)
        self._name = Names(names.taken - _LOCALS).identifier(routine.name)
        self._constants = {
            gate: names.fresh(f"_{ascii_word(gate.name).upper()}") for gate in custom_gates(routine)
        }
        self._plan = planner.plan()

    def module(self, note: str) -> str:
        sections = [
            *(self._definition(gate, name) for gate, name in self._constants.items()),
            self._entry(),
            *map(self._procedure, self._plan.procedures),
        ]
        used = _words(sections)
        helpers = [text for name, text in _HELPERS.items() if name in used]
        sections += [text.format(self._sdk.qubit_type).splitlines() for text in helpers]
        used = _words(sections)
        standard = ["import math"] * ("math" in used)
        standard += ["from collections.abc import Sequence"] * ("Sequence" in used)
        outside = [
            f"from {module} import {', '.join(name for name in names if name in used)}"
            for module, names in self._sdk.imports.items()
            if used.intersection(names)
        ]
        head = joined([comment("#", note), standard, outside]).splitlines()
        return joined([head, *sections], blank_lines=2)

    def _definition(self, gate: Gate, constant: str) -> list[str]:
        from qinduct.backends.matrices import unitary_of

        rows = [f"[{', '.join(map(format_complex, row))}]" for row in unitary_of(gate).tolist()]
        first, *rest = self._sdk.definition(rows, ascii_word(gate.name))
        return [f"{constant} = {first}", *rest]

    def _entry(self) -> list[str]:
        routine, sdk, first = self._routine, self._sdk, self._routine.first
        body = _docstring(description(routine))
        if first is not None:
            body += [f"if n < {first}:"]
            body += [f'    raise ValueError(f"n must be at least {first}, not {{n}}")']
        body += sdk.opening(routine, self._name, self._plan.registers)
        body += self._steps(self._plan.steps) + sdk.closing(routine)
        parameter = "" if first is None else "n: int"
        return [f"def {self._name}({parameter}) -> {sdk.circuit_type}:", *indented(body)]

    def _procedure(self, procedure: Procedure) -> list[str]:
        routine, body = procedure.routine, procedure.body
        parameters = [
            f"circuit: {self._sdk.circuit_type}",
            *["n: int"] * (routine.first is not None),
            *(f"{name}: Sequence[{self._sdk.qubit_type}]" for name in procedure.registers),
        ]
        if isinstance(body, Recursion):
            lines = self._loops(body, procedure.registers)
        else:
            lines = self._steps(body)
        if routine is not self._routine and routine.contract is not None:
            lines[:0] = _docstring(claim_of(routine, procedure.inverse))
        head = called(f"def {procedure.name}", parameters, " -> None:", depth=0)
        return head + indented(lines or ["pass"])

    def _loops(self, recursion: Recursion, registers: tuple[str, ...]) -> list[str]:
        state, call = ", ".join(["n", *registers]), recursion.call
        passed = dict(zip(["n", *registers], _arguments(call), strict=True))
        changed = {name: value for name, value in passed.items() if name != value}
        descent = self._steps(recursion.left)
        descent += [f"pending.append(({state}))"] * bool(recursion.right)
        assignment = f"{', '.join(changed)} = {', '.join(changed.values())}"
        fits = len(assignment) + 8 <= COLUMNS
        descent += [assignment] if fits else called(f"{', '.join(changed)} = ", [*changed.values()])
        lines = ["pending = []"] * bool(recursion.right)
        lines += [f"while n > {max(recursion.bases)}:", *indented(descent)]
        cases = [(size, self._steps(steps)) for size, steps in recursion.bases.items() if steps]
        for index, (size, steps) in enumerate(cases):
            test = f"{'elif' if index else 'if'} n == {size}:"
            lines += steps if len(recursion.bases) == 1 else [test, *indented(steps)]
        if recursion.right:
            lines += ["while pending:", f"    {state} = pending.pop()"]
            lines += indented(self._steps(recursion.right))
        return lines

    def _steps(self, steps: list[Step]) -> list[str]:
        lines = []
        for step in steps:
            match step:
                case GateStep():
                    lines.append(self._gate(step))
                case CallStep():
                    lines += called(step.procedure, ["circuit", *_arguments(step)], depth=2)
                case Bind(array, runs, rotation, swap):
                    value = _qubits(runs)
                    if swap:
                        value = f"_swapped({value}, {', '.join(map(arithmetic, swap))})"
                    lines.append(
                        f"{array} = {f'_rotated({value}, {rotation})' if rotation else value}"
                    )
        return lines

    def _gate(self, step: GateStep) -> str:
        qubits = [_element(run) for run in step.qubits]
        if step.gate in self._constants:
            return self._sdk.custom(self._constants[step.gate], ascii_word(step.gate.name), qubits)
        angles = [repr(float(radians)) for radians in step.radians]
        if step.angle is not None and (turn := constant_turn(step.angle)) is not None:
            angles = [radians_text(turn, "math.pi")]
        elif step.angle is not None:
            # math.pi / 2**n overflows from n = 1024 on.
            power = arithmetic(fixed(1) - step.angle.exponent)
            power = f"min({power}, 1)" if step.may_be_whole else power
            angles = [f"math.ldexp({times(step.angle.numerator, 'math.pi')}, {power})"]
        return self._sdk.gate(step.gate.name, angles, qubits)


def _words(sections: list[list[str]]) -> set[str]:
    code = re.sub(r'""".*?"""|"[^"\n]*"|#[^\n]*', "", joined(sections), flags=re.DOTALL)
    return set(re.findall(r"\w+", code))


def _docstring(lines: list[str]) -> list[str]:
    first, *rest = lines
    return [f'"""{first}', *rest, '"""'] if rest else [f'"""{first}"""']


def _arguments(call: CallStep) -> list[str]:
    return [*([] if call.size is None else [arithmetic(call.size)]), *map(_qubits, call.arguments)]


def _element(run: Run) -> str:
    return f"{run.array}[{arithmetic(run.start)}]"


def _qubits(runs: Runs) -> str:
    if len(runs) == 1 and (not runs[0].is_single or runs[0].size == fixed(1)):
        return _slice(runs[0])
    return f"[{', '.join(_element(run) if run.is_single else f'*{_slice(run)}' for run in runs)}]"


def _slice(run: Run) -> str:
    start = "" if run.start == fixed(0) else arithmetic(run.start)
    stop = "" if run.stop == run.size else arithmetic(run.stop)
    colon = " : " if " " in start + stop else ":"
    bounds = f"[{f'{start}{colon}{stop}'.strip()}]" if start or stop else ""
    return run.array + bounds + "[::-1]" * run.reverse
