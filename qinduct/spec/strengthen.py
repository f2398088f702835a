"""Stronger specs, for when a spec is too weak to be its own induction hypothesis.

These are guesses. Whoever uses one proves both it and that it implies the original.
"""

from collections.abc import Iterator
from dataclasses import replace

from qinduct.linear import fixed
from qinduct.spec.expr import (
    ONE,
    ZERO,
    Expr,
    Name,
    Number,
    Operator,
    from_linear,
    names,
    operator,
    substitute,
)
from qinduct.spec.model import Branch, Register, Spec


def stronger_specs(spec: Spec) -> Iterator[Spec]:
    """The spec without its assumption, and with a zeroed qubit freed as a carry or as a sign."""
    freed = replace(spec, assumption=ONE)
    if freed != spec:
        yield freed
    yield from _with_carry(freed)
    yield from _with_sign(freed)


def _with_sign(spec: Spec) -> Iterator[Spec]:
    """Free an end qubit of a zeroed register, and let it choose the sign between two branches.

    That is what a program does whose superposition comes from one H on that qubit.
    """
    for index, (register, given) in enumerate(zip(spec.registers, spec.inputs, strict=True)):
        if len(spec.branches) != 2 or given != ZERO or not register.width.slope:
            continue
        own, inputs = Name(register.name), (*spec.inputs[:index], None, *spec.inputs[index + 1 :])
        if any(own.name in names(e) for b in spec.branches for e in (*b.outputs, b.phase)):
            continue
        first, second = spec.branches
        sign = operator("/", operator("!=", own, ZERO), Number(2))
        branches = (first, replace(second, phase=operator("+", second.phase, sign)))
        for end in (ONE, operator("**", Number(2), from_linear(register.width - 1))):
            allowed = operator("or", operator("==", own, ZERO), operator("==", own, end))
            yield replace(spec, inputs=inputs, branches=branches, assumption=allowed)


def _with_carry(spec: Spec) -> Iterator[Spec]:
    """Free a zeroed qubit c, and compute with ``v + c`` or ``v - c`` for one register v.

    ``|0, a, b> -> |0, a, a + b>`` becomes ``|c, a, b> -> |c, a, (a + c) + b>``.
    """
    for index, (flag, given) in enumerate(zip(spec.registers, spec.inputs, strict=True)):
        if flag.width != fixed(1) or given != ZERO:
            continue
        inputs = (*spec.inputs[:index], None, *spec.inputs[index + 1 :])
        for register, constant in zip(spec.registers, spec.inputs, strict=True):
            if constant is None and register.width.slope:
                for sign in "+-":
                    moved = operator(sign, Name(register.name), Name(flag.name))
                    branches = tuple(
                        _with(branch, spec.registers, index, register.name, moved)
                        for branch in spec.branches
                    )
                    if any(flag.name in names(e) for b in branches for e in _computed(b)):
                        yield replace(spec, inputs=inputs, branches=branches)


def _computed(branch: Branch) -> list[Expr]:
    return [e for e in (*branch.outputs, branch.phase, branch.condition) if isinstance(e, Operator)]


def _with(
    branch: Branch, registers: tuple[Register, ...], flag: int, name: str, moved: Expr
) -> Branch:
    values = {name: moved, registers[flag].name: ZERO}
    outputs = [e if isinstance(e, Name) else substitute(e, values) for e in branch.outputs]
    if outputs[flag] in (ZERO, ONE):
        kept = Name(registers[flag].name)
        outputs[flag] = kept if outputs[flag] == ZERO else operator("^", kept, ONE)
    return replace(
        branch,
        outputs=tuple(outputs),
        condition=substitute(branch.condition, values),
        phase=substitute(branch.phase, values),
    )
