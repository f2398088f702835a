"""Expressions over exact integers; inside a phase or a square root, exact rationals."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from qinduct.linear import Linear

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


@dataclass(frozen=True, slots=True)
class Number:
    """A natural number. A negative one is a Unary minus, as in the text."""

    value: int


@dataclass(frozen=True, slots=True)
class Name:
    """``n``, a register's input value, or a variable of a sum."""

    name: str


@dataclass(frozen=True, slots=True)
class Operator:
    """An operator or function with its operands.

    ============================================== ========
    ``neg ~ not parity popcount``                  1
    ``+ - * / // % ** & | ^ << >> and or``         2
    ``== != < <= > >=``                            2
    ``reverse`` (value, width)                     2
    ``slice`` (value, high, low), both ends in     3
    ============================================== ========
    """

    symbol: str
    operands: tuple["Expr", ...]


Expr = Number | Name | Operator

ZERO, ONE = Number(0), Number(1)


def operator(symbol: str, *operands: Expr) -> Expr:
    return Operator(symbol, operands)


def number(value: int) -> Expr:
    return Number(value) if value >= 0 else operator("neg", Number(-value))


def from_linear(size: Linear) -> Expr:
    if size.slope == 0:
        return number(size.offset)
    lead = Name("n") if size.slope == 1 else operator("*", number(size.slope), Name("n"))
    if size.offset == 0:
        return lead
    return operator("+" if size.offset > 0 else "-", lead, Number(abs(size.offset)))


def as_linear(expr: Expr) -> Linear | None:
    """The expression as ``slope * n + offset``, or None if it is not of that form."""
    if isinstance(expr, Number):
        return Linear(0, expr.value)
    if isinstance(expr, Name):
        return Linear(1, 0) if expr.name == "n" else None
    match expr.symbol, [as_linear(operand) for operand in expr.operands]:
        case "neg", [Linear() as value]:
            return value * -1
        case "+", [Linear() as left, Linear() as right]:
            return left + right
        case "-", [Linear() as left, Linear() as right]:
            return left - right
        case "*", [Linear() as left, Linear() as right] if not (left.slope and right.slope):
            return left * right.offset if left.slope else right * left.offset
    return None


def subexpressions(expr: Expr) -> Iterator[Expr]:
    """The expression and everything inside it, outermost first."""
    yield expr
    if isinstance(expr, Operator):
        for operand in expr.operands:
            yield from subexpressions(operand)


def names(expr: Expr) -> frozenset[str]:
    return frozenset(part.name for part in subexpressions(expr) if isinstance(part, Name))


def rewrite(expr: Expr, rule: Callable[[Expr], Expr]) -> Expr:
    """Apply ``rule`` once to every node, innermost first."""
    if isinstance(expr, Operator):
        expr = Operator(expr.symbol, tuple(rewrite(operand, rule) for operand in expr.operands))
    return rule(expr)


def substitute(expr: Expr, values: Mapping[str, Expr]) -> Expr:
    return rewrite(expr, lambda e: values.get(e.name, e) if isinstance(e, Name) else e)


def conjuncts(expr: Expr) -> list[Expr]:
    """The conditions that all hold exactly when ``expr`` is not 0."""
    if isinstance(expr, Operator) and expr.symbol == "and":
        return [part for operand in expr.operands for part in conjuncts(operand)]
    return [] if expr == ONE else [expr]
