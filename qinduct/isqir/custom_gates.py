"""Gates that an ISQIR file defines by their matrices."""

import re
import sys

from lark import Token

from qinduct import limits
from qinduct.gates import Gate, Matrix
from qinduct.isqir.numbers import read_complex
from qinduct.spec.source import Node, Source

_TOLERANCE = 1e-6


def read_gate(node: Node, source: Source) -> Gate:
    name, *rows = node.children
    arity = len(rows).bit_length() - 1
    if len(rows) != 1 << arity or not 1 <= arity <= limits.CUSTOM_GATE_QUBITS:
        most = 1 << limits.CUSTOM_GATE_QUBITS
        cause = f"A gate's matrix has 2, 4, 8 and so on up to {most} rows, not {len(rows)}."
        raise source.error(node, cause)
    for row in rows:
        if len(row.children) != len(rows):
            raise source.error(row, f"This row needs {len(rows)} entries, not {len(row.children)}.")
    matrix = tuple(tuple(read_complex(entry, source) for entry in row.children) for row in rows)
    if not _is_unitary(matrix):
        hint = "Give enough digits, or exact entries such as 1/sqrt(2)."
        raise source.error(node, "This matrix is not unitary.", hint)
    return Gate(read_name(name, source), arity, matrix)


def read_name(token: Token, source: Source) -> str:
    if token.type != "STRING":
        return str(token)
    return re.sub(
        r"\\U([0-9a-f]{8})",
        lambda escape: chr(min(int(escape[1], 16), sys.maxunicode)),
        source.as_written(token)[1:-1],
    )


def _is_unitary(matrix: Matrix) -> bool:
    def overlap(one: tuple[complex, ...], other: tuple[complex, ...]) -> complex:
        return sum(a * b.conjugate() for a, b in zip(one, other, strict=True))

    small = all(max(abs(x.real), abs(x.imag)) < 2 for row in matrix for x in row)
    return small and all(
        abs(overlap(one, other) - (i == j)) <= _TOLERANCE
        for i, one in enumerate(matrix)
        for j, other in enumerate(matrix[: i + 1])
    )
