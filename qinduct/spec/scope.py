"""From parse trees to expressions, with every name checked against what is in scope."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from lark import Token

from qinduct import limits
from qinduct.errors import counted, did_you_mean
from qinduct.linear import Linear
from qinduct.spec.expr import ONE, ZERO, Expr, Name, Number, Operator, as_linear, from_linear
from qinduct.spec.expr import operator as op
from qinduct.spec.model import Register
from qinduct.spec.source import Node, Source

POWER_HINT = "^ is xor; write ** for a power."
_ARITY = {"parity": 1, "popcount": 1, "reverse": 2, "all": 1, "any": 1}
_SPELLINGS = {"≠": "!=", "≤": "<=", "≥": ">="}
_RESERVED = ("n", "and", "or", "not")
_POWER_OF_TWO = re.compile(r"(?<![\w.])2\^\(?[\d *+-]*n\b")


def is_too_large(expr: Expr) -> bool:
    """Whether an expression is past the limits. Quick even where its parts are shared."""
    level, terms = [expr], 0
    for _ in range(limits.NESTING):
        terms += len(level)
        if terms > limits.TERMS or not level:
            break
        level = [operand for e in level if isinstance(e, Operator) for operand in e.operands]
    return bool(level)


@dataclass(frozen=True)
class Scope:
    """What an expression may name: ``n`` in a family, and each value whose width is listed."""

    source: Source
    first: int | None = None
    widths: dict[str, Linear] = field(default_factory=dict)
    note: str | None = None  # Says which names belong here.

    def sized(self, sizes: Node | None) -> "Scope":
        """The scope inside a header that may end in ``for n >= K``."""
        if sizes is None:
            return self
        variable, start = sizes.children
        if variable != "n":
            raise self.source.error(variable, f"The size is called n, not '{variable}'.")
        first = self.constant(start)
        if not 0 <= first <= limits.FIRST_SIZE:
            raise self.source.error(start, f"The first size must be 0 to {limits.FIRST_SIZE}.")
        return replace(self, first=first)

    def including(self, registers: Iterable[Register]) -> "Scope":
        return replace(self, widths=self.widths | {r.name: r.width for r in registers})

    def only_n(self, note: str) -> "Scope":
        return replace(self, widths={}, note=note)

    def declare(self, declarations: list[Node]) -> tuple[Register, ...]:
        """New registers, or variables of a sum."""
        declared: dict[str, Register] = {}
        for name, size in (node.children for node in declarations):
            if name in _RESERVED or name in self.widths or name in declared:
                raise self.source.error(name, f"The name '{name}' is taken.", "Choose another.")
            if len(declared) + len(self.widths) >= limits.REGISTERS:
                raise self.source.error(name, f"There are more than {limits.REGISTERS} names.")
            width = self.linear(size, "A width")
            if not width.never_negative(self.first or 0):
                hint = "Start at a larger n, with 'for n >= ...'." if width.slope > 0 else None
                raise self.source.error(size, f"The width {width} can be negative.", hint)
            declared[name] = Register(str(name), width)
        return tuple(declared.values())

    def linear(self, node: Node, what: str) -> Linear:
        value = as_linear(self.only_n(f"{what} depends on n alone.").integer(node))
        if value is None:
            raise self.source.error(node, f"{what} must be linear in n.", "For example: 2*n + 1.")
        if max(abs(value.slope), abs(value.offset)) > limits.QUBITS:
            raise self.source.error(node, f"{what} may hold no number above {limits.QUBITS}.")
        return value

    def constant(self, node: Node) -> int:
        value = replace(self, first=0).linear(node, "This number")
        if value.slope:
            raise self.source.error(node, "This number cannot depend on n.")
        return value.offset

    def integer(self, node: Node) -> Expr:
        return self.bounded(self._expression(node, rational=False), node)

    def rational(self, node: Node) -> Expr:
        """The argument of a phase or a square root, where ``/`` is allowed."""
        return self.bounded(self._expression(node, rational=True), node)

    def norm(self, node: Node) -> Expr:
        return self.only_n("A square root depends on n alone.").rational(node)

    def bounded(self, expr: Expr, node: Node) -> Expr:
        if is_too_large(expr):
            raise self.source.error(
                node, f"This has more than {limits.NESTING} levels or {limits.TERMS} terms."
            )
        return expr

    def literal(self, token: Token) -> int:
        if len(token) > limits.DIGITS:
            raise self.source.error(token, f"This number has more than {limits.DIGITS} digits.")
        try:
            return int(token, 0)
        except ValueError:
            hint = "A number has no leading zeros; write bits as in 0b011."
            raise self.source.error(token, f"'{token}' is not a number.", hint) from None

    def _expression(self, node: Node, rational: bool) -> Expr:
        match node.data, node.children:
            case "integer", [token]:
                return Number(self.literal(token))
            case "decimal", [token]:
                return self._decimal(token, rational)
            case "name", [token]:
                return self._name(token)
            case "unary", [token, operand]:
                value = self._expression(operand, rational and token in ("+", "-"))
                return value if token == "+" else op("neg" if token == "-" else str(token), value)
            case "binary", [left, token, right]:
                return self._binary(left, token, right, rational)
            case "function", [token, *arguments]:
                return self._function(token, arguments)
        parts = [self._expression(c, False) for c in node.children if not isinstance(c, Token)]
        if node.data == "comparison":
            symbols = [_SPELLINGS.get(token, str(token)) for token in node.children[1::2]]
            links = map(op, symbols, parts, parts[1:])
            return reduce(lambda left, right: op("and", left, right), links)
        return op("slice", parts[0], parts[1], parts[-1])

    def _decimal(self, token: Token, rational: bool) -> Expr:
        if not rational or not token.replace(".", "").isdigit() or len(token) > limits.DIGITS:
            hint = "Only a phase takes a fraction, as in phase(1/8)."
            raise self.source.error(token, "This must be a whole number.", hint)
        value = Fraction(token)
        return op("/", Number(value.numerator), Number(value.denominator))

    def _name(self, token: Token) -> Expr:
        if token in self.widths or (token == "n" and self.first is not None):
            return Name(str(token))
        known = [*self.widths, *["n"] * (self.first is not None)]
        hint = self.note or f"The names here are: {', '.join(known) or 'none'}."
        if token == "n":
            hint = "For a family of circuits, end the header with 'for n >= 1'."
        elif token in ("pi", "π"):
            hint = "A phase counts whole turns: 1/2 stands for an angle of π."
        raise self.source.error(
            token, f"The name '{token}' is not known here.", did_you_mean(token, known, hint)
        )

    def _binary(self, left: Node, token: Token, right: Node, rational: bool) -> Expr:
        line, column = self.source.lines[(token.line or 1) - 1], (token.column or 1) - 1
        if token == "^" and _POWER_OF_TWO.match(line, column - 1):
            raise self.source.error(token, "This looks like a power of two.", POWER_HINT)
        if token == "/" and not rational:
            raise self.source.error(
                token,
                "A fraction cannot stand here.",
                POWER_HINT if "^" in line[column:] else "Write // to divide whole numbers.",
            )
        rational = rational and token in ("+", "-", "*", "/", "**")
        return op(
            str(token),
            self._expression(left, rational),
            self._expression(right, rational and token != "**"),
        )

    def _function(self, token: Token, arguments: list[Node]) -> Expr:
        if token not in _ARITY:
            hint = f"The functions are {', '.join(_ARITY)}."
            if token in self.widths:
                hint = f"Write {token}[i] for a bit, or {token} * (...) for a product."
            cause = f"'{token}' is not a function here."
            raise self.source.error(token, cause, did_you_mean(token, _ARITY, hint))
        if len(arguments) != _ARITY[token]:
            cause = f"'{token}' takes {counted(_ARITY[token], 'argument')}, not {len(arguments)}."
            usage = "Write reverse(value, width)." if token == "reverse" else None
            raise self.source.error(token, cause, usage)
        values = [self._expression(argument, False) for argument in arguments]
        if token == "any":
            return op("!=", values[0], ZERO)
        if token == "all":
            width = from_linear(self._width(self.bounded(values[0], arguments[0]), arguments[0]))
            return op("==", values[0], op("-", op("**", Number(2), width), ONE))
        return op(str(token), *values)

    def _width(self, value: Expr, node: Node) -> Linear:
        match value:
            case Name(name) if name in self.widths:
                return self.widths[name]
            case Operator("slice", (_, high, low)):
                top, bottom = as_linear(high), as_linear(low)
                if top and bottom and (top - bottom + 1).never_negative(self.first or 0):
                    return top - bottom + 1
        raise self.source.error(node, "'all' takes a register, or a slice such as a[n - 1 : 1].")
