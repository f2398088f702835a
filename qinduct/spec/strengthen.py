"""Stronger specs, for when a spec is too weak to be its own induction hypothesis.

These are guesses. Whoever uses one proves both it and that it implies the original.
"""

from collections.abc import Iterator
from dataclasses import replace

from qinduct.linear import fixed
from qinduct.spec.expr import ONE, ZERO, Expr, Name, Operator, names, operator, substitute
from qinduct.spec.model import Branch, Register, Spec


def stronger_specs(spec: Spec) -> Iterator[Spec]:
    """Drop the assumption; or free a zeroed qubit c, and put ``v + c`` or ``v - c`` for some v.

    ``|0, a, b> -> |0, a, a + b>`` becomes ``|c, a, b> -> |c, a, (a + c) + b>``. A constant step
    may depend on c too: ``|0, q> -> |0, q + 1>`` becomes ``|c, q> -> |c, (q - c) + 1>``.
    """
    if spec.assumption != ONE:
        spec = replace(spec, assumption=ONE)
        yield spec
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
