"""The layout of generated source."""

import textwrap
from collections.abc import Iterable

from qinduct.isqir.syntax import Routine
from qinduct.linear import Linear
from qinduct.spec.printer import format_claim, format_registers

COLUMNS = 88


def wrapped(text: str, columns: int) -> list[str]:
    """Lines of printable characters that can end neither a comment nor a docstring."""
    harmless = "".join(c if c.isprintable() and c != "\\" else " " for c in text).replace('"', "'")
    # Python takes "coding:" in a leading comment for the file's encoding.
    harmless = harmless.replace("coding:", "coding :").replace("coding=", "coding =")
    return textwrap.wrap(harmless, columns, break_on_hyphens=False)


def comment(marker: str, text: str) -> list[str]:
    return marked(marker, wrapped(text, COLUMNS - len(marker) - 1))


def claim_of(routine: Routine, inverse: bool = False) -> list[str]:
    """Lines that say what the routine's contract says, if it has one."""
    if routine.contract is None:
        return []
    return wrapped("Undoes " * inverse + "; ".join(format_claim(routine.contract)), COLUMNS - 7)


def description(routine: Routine) -> list[str]:
    """An entry point's documentation: the claim, then where the qubits lie."""
    sizes = "" if routine.first is None else f", for n >= {routine.first}"
    registers = f"Registers, from qubit 0: {format_registers(routine.registers)}{sizes}."
    layout = [*wrapped(registers, COLUMNS - 7), "Bit 0 of a register is its least significant."]
    return [*claim_of(routine), "", *layout] if routine.contract else layout


def marked(marker: str, lines: list[str]) -> list[str]:
    return [f"{marker} {line}".rstrip() for line in lines]


def called(head: str, arguments: list[str], tail: str = "", depth: int = 1) -> list[str]:
    """``head(arguments)tail``, broken over lines if one is too long."""
    line = f"{head}({', '.join(arguments)}){tail}"
    if 4 * depth + len(line) <= COLUMNS:
        return [line]
    inside = [", ".join(arguments)]
    if 4 * depth + 4 + len(inside[0]) > COLUMNS:
        inside = [f"{argument}," for argument in arguments]
    return [f"{head}(", *indented(inside), f"){tail}"]


def arithmetic(value: Linear) -> str:
    """
    >>> arithmetic(Linear(2, -1)), arithmetic(Linear(-1, 1))
    ('2 * n - 1', '1 - n')
    """
    if value.slope < 0 < value.offset:
        return f"{value.offset} - {arithmetic(Linear(-value.slope, 0))}"
    return str(value).replace("*", " * ")


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}".rstrip() for line in lines]


def joined(sections: Iterable[list[str]], blank_lines: int = 1) -> str:
    gap = "\n" * (blank_lines + 1)
    return gap.join("\n".join(lines) for lines in sections if lines) + "\n"
