"""Which pairs of qubits a gate may join."""

import re
from collections.abc import Iterable, Sequence
from numbers import Integral

from qinduct.errors import QinductError

Edges = frozenset[tuple[int, int]]
Coupling = str | Iterable[Sequence[int]] | None

_FORMS = "Write line, ring, all, or edges such as 0-1,1-2."


def coupling_edges(coupling: Coupling, qubits: int) -> Edges | None:
    """The undirected edges, each as (low, high), or None where every pair is allowed.

    >>> sorted(coupling_edges("ring", 3))
    [(0, 1), (0, 2), (1, 2)]
    >>> coupling_edges("[[1, 0], [1, 2]]", 3) == coupling_edges("0-1, 1-2", 3)
    True
    """
    if coupling is None:
        return None
    if isinstance(coupling, str):
        word = coupling.strip().lower()
        if word in ("all", "full", "all-to-all"):
            return None
        line = [(qubit, qubit + 1) for qubit in range(qubits - 1)]
        if word in ("line", "linear", "ring"):
            return frozenset([*line, (0, qubits - 1)] if word == "ring" and qubits > 2 else line)
        coupling = _written_edges(word)
    try:
        return frozenset(_edge(tuple(pair), qubits) for pair in coupling)
    except TypeError:
        raise QinductError("A coupling is a list of pairs of qubits.", hint=_FORMS) from None


def connected(qubits: Sequence[int], edges: Edges | None) -> bool:
    """Whether the edges among ``qubits`` join them all, so that one gate may act on them.

    >>> connected((0, 2), coupling_edges("line", 3)), connected((0, 2, 1), {(0, 1), (1, 2)})
    (False, True)
    """
    if edges is None:
        return True
    reached = list(qubits[:1])
    for here in reached:
        reached += [q for q in qubits if q not in reached and (min(q, here), max(q, here)) in edges]
    return len(reached) == len(qubits)


def _written_edges(text: str) -> list[tuple[int, int]]:
    pair = r"([0-9]{1,9})(?:\s*[-−–:,]\s*|\s+)([0-9]{1,9})(?![0-9])"
    edges = [(int(one), int(other)) for one, other in re.findall(pair, text)]
    if not edges or re.sub(pair, "", text).strip("[](){},; \t\n"):
        raise QinductError(f"Cannot read the coupling '{text[:60]}'.", hint=_FORMS)
    return edges


def _edge(pair: tuple[int, ...], qubits: int) -> tuple[int, int]:
    if len(pair) != 2 or not all(isinstance(end, Integral) for end in pair) or pair[0] == pair[1]:
        raise QinductError(f"The edge {pair} does not join two different qubits.", hint=_FORMS)
    low, high = sorted(map(int, pair))
    if low < 0 or high >= qubits:
        raise QinductError(f"The edge {low}-{high} lies outside the qubits 0 to {qubits - 1}.")
    return low, high
