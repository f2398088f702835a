"""Other orders of a circuit's steps that keep the order on every wire."""

import random
from collections.abc import Sequence

from qinduct.gates import Operation
from qinduct.optimize.links import Fence, Link

_CLASSICAL_WIRE = -1


def wires(step: Link | Fence | Operation) -> tuple[int, ...]:
    if isinstance(step, Fence) and step.classical:
        return (*step.qubits, _CLASSICAL_WIRE)
    return step.qubits


def shuffled(steps: Sequence[Link | Fence], rng: random.Random) -> list[Link | Fence]:
    """A random order, depth first, so that neighbours in the circuit tend to stay close."""
    successors: list[list[int]] = [[] for _ in steps]
    waiting = [0] * len(steps)
    last: dict[int, int] = {}
    for index, step in enumerate(steps):
        for wire in wires(step):
            if wire in last:
                successors[last[wire]].append(index)
                waiting[index] += 1
            last[wire] = index
    ready = [index for index, count in enumerate(waiting) if count == 0]
    rng.shuffle(ready)
    order = []
    while ready:
        index = ready.pop()
        order.append(steps[index])
        for following in successors[index][:: 1 if rng.random() < 0.5 else -1]:
            waiting[following] -= 1
            if waiting[following] == 0:
                ready.append(following)
    return order


def fences_last(steps: Sequence[Operation | Fence]) -> list[Operation | Fence]:
    """Move the fences that no gate follows to the end, so that final measurements stay final."""
    body: list[Operation | Fence] = []
    tail = []
    busy: set[int] = set()
    for step in reversed(steps):
        if isinstance(step, Fence) and busy.isdisjoint(wires(step)):
            tail.append(step)
        else:
            body.append(step)
            busy.update(wires(step))
    return [*reversed(body), *reversed(tail)]
