"""Random programs, each with the spec that it meets, worked out by symbolic execution."""

from functools import reduce

from qinduct.gates import GATES
from qinduct.isqir.syntax import Angle, Apply, Const, Fix, Routine, Select, Span
from qinduct.linear import Linear, N, fixed
from qinduct.spec.expr import ONE, ZERO, Name, Number, from_linear, operator
from qinduct.spec.model import Branch, Register, Spec, starts

_GATES = ["x", "cx", "cx", "ccx", "swap", "z", "t", "cz", "cs", "h", "p", "cp"]
_EIGHTHS = {"z": 4, "cz": 4, "t": 1, "cs": 2}


def _run(rng, wires, values, width, growing_angles):
    """Random gates on the wires, and what they do to values of this width, bit by bit."""
    gates, variables, phase = [], [], ZERO
    ones = operator("-", operator("**", Number(2), from_linear(width)), ONE)
    for _ in range(rng.randint(1, 6)):
        gate = GATES[rng.choice(_GATES)]
        if gate.arity > len(wires) or (gate.name == "h" and len(variables) == 2):
            continue
        on = rng.sample(range(len(wires)), gate.arity)
        angle = None
        if gate.matrix is None:
            angle = Angle(1, Linear(growing_angles * rng.randint(0, 1), rng.randint(0, 4)))
        gates.append(Apply(gate, tuple(wires[i] for i in on), angle))
        if gate.name in ("x", "cx", "ccx"):
            control = reduce(lambda a, i: operator("&", a, values[i]), on[:-1], ones)
            values[on[-1]] = operator("^", values[on[-1]], control)
        elif gate.name == "swap":
            values[on[0]], values[on[1]] = values[on[1]], values[on[0]]
        else:
            count = reduce(lambda a, i: operator("&", a, values[i]), on, ones)
            below = Number(8 // _EIGHTHS.get(gate.name, 4))
            if gate.name == "h":
                variables.append(Register(f"v{len(variables)}", width))
                values[on[0]] = Name(variables[-1].name)
                count = operator("&", count, values[on[0]])
            if angle:
                below = operator("**", Number(2), from_linear(angle.exponent))
            phase = operator("+", phase, operator("/", operator("popcount", count), below))
    norm = operator("**", Number(2), from_linear(width * len(variables)))
    return Const(tuple(gates)), tuple(variables), phase, norm


def transversal(rng):
    """The same gates on each bit of up to three registers, peeled from one end."""
    registers = tuple(Register(name, N) for name in "abc"[: rng.randint(1, 3)])
    top, edges = rng.random() < 0.5, starts(registers)[:-1]
    values = [Name(register.name) for register in registers]
    wires = [edge + (N - 1 if top else 0) for edge in edges]
    gates, variables, phase, norm = _run(rng, wires, values, N, growing_angles=False)
    cut = rng.randint(0, len(gates.gates))
    rest = Select(tuple(Span(edge + (not top), N - 1) for edge in edges))
    fix = Fix((Const(),), Const(gates.gates[:cut]), rest, Const(gates.gates[cut:]))
    branch = Branch(tuple(values), variables, ONE, phase, norm)
    return Routine("random", 0, registers, fix), Spec(
        "random", 0, registers, (None,) * len(registers), (branch,)
    )


def at_the_ends(rng):
    """Gates on a few qubits near the ends of two registers, with no recursion."""
    registers = (Register("a", N), Register("b", rng.choice([N - 1, fixed(2)])))
    places = [(0, fixed(0)), (0, N - 1), (0, N - 2), (1, fixed(0)), (1, registers[1].width - 1)]
    places = rng.sample(places, 3)
    before = [operator("slice", Name("ab"[r]), from_linear(i), from_linear(i)) for r, i in places]
    values, wires = list(before), [starts(registers)[r] + index for r, index in places]
    gates, variables, phase, norm = _run(rng, wires, values, fixed(1), growing_angles=True)
    outputs = [Name("a"), Name("b")]
    for (r, index), old, new in zip(places, before, values, strict=True):
        moved = operator("<<", operator("-", new, old), from_linear(index))
        outputs[r] = operator("+", outputs[r], moved)
    branch = Branch(tuple(outputs), variables, ONE, phase, norm)
    return Routine("random", 3, registers, gates), Spec(
        "random", 3, registers, (None, None), (branch,)
    )
