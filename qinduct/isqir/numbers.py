"""Reading numbers: exact angles in turns, and the floats of u3, global phases and matrices."""

import cmath
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

from qinduct.errors import QinductError
from qinduct.isqir.syntax import Angle
from qinduct.linear import Linear, fixed
from qinduct.spec.scope import POWER_HINT, Scope
from qinduct.spec.source import Node, Source

_PI = ("pi", "π")
_CONSTANTS: dict[str, complex] = {**dict.fromkeys(_PI, math.pi), "i": 1j, "j": 1j}
_FUNCTIONS: dict[str, Callable[[complex], complex]] = {"sqrt": cmath.sqrt, "exp": cmath.exp}
_OPERATORS: dict[str, Callable[[complex, complex], complex]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
}


class _Product(NamedTuple):
    """``numerator * π**pis / 2**exponent``."""

    numerator: int
    exponent: Linear = fixed(0)
    pis: int = 0


def read_angle(node: Node, scope: Scope) -> Angle:
    """A whole number over a power of two, in turns. A factor π stands for half a turn."""
    product = _product(node, scope)
    if product is None or product.pis > 1:
        hint = "For example: 1/8, -1/2**(n + 1) or pi/4."
        if "^" in (scope.source.place(node).source_line or ""):
            hint = POWER_HINT
        cause = "An angle is a whole number over a power of two, and counts full turns."
        raise scope.source.error(node, cause, hint)
    return Angle(product.numerator, product.exponent + product.pis)


def _product(node: Node, scope: Scope) -> _Product | None:
    match node.data, node.children:
        case "integer", [token]:
            return _Product(scope.literal(token))
        case "name", [token] if token in _PI:
            return _Product(1, pis=1)
        case "unary", ["-", operand] if value := _product(operand, scope):
            return value._replace(numerator=-value.numerator)
        case "binary", [base, "**", power] if _product(base, scope) == _Product(2):
            return _Product(1, scope.linear(power, "An exponent") * -1)
        case "binary", [left, "*" | "/" as symbol, right]:
            one, other = _product(left, scope), _product(right, scope)
            if one and other and symbol == "*":
                numerator = one.numerator * other.numerator
                return _Product(numerator, one.exponent + other.exponent, one.pis + other.pis)
            if one and other and other.numerator.bit_count() == 1 and not other.pis:
                exponent = one.exponent - other.exponent + (other.numerator.bit_length() - 1)
                return _Product(one.numerator * (-1) ** (other.numerator < 0), exponent, one.pis)
    return None


def read_complex(node: Node, source: Source) -> complex:
    try:
        value = _complex(node, source)
    except QinductError:
        raise
    except (ArithmeticError, ValueError):
        value = math.nan
    if not cmath.isfinite(value):
        raise source.error(node, "This is no finite number.")
    return value


def read_real(node: Node, source: Source) -> float:
    value = read_complex(node, source)
    if value.imag:
        raise source.error(node, "An angle in radians is a real number.")
    return value.real


def _complex(node: Node, source: Source) -> complex:
    match node.data, node.children:
        case "integer", [token]:
            return float(Scope(source).literal(token))
        case "decimal", [token]:
            return complex(token.replace("i", "j"))
        case "name", [token] if token in _CONSTANTS:
            return _CONSTANTS[token]
        case "unary", ["+" | "-" as sign, operand]:
            return _OPERATORS[sign](0, _complex(operand, source))
        case "binary", [left, symbol, right] if symbol in _OPERATORS:
            return _OPERATORS[symbol](_complex(left, source), _complex(right, source))
        case "function", [name, argument] if name in _FUNCTIONS:
            return _FUNCTIONS[name](_complex(argument, source))
    hint = "A number may use + - * / **, pi, i, sqrt(...) and exp(...)."
    raise source.error(node, "This is not a number.", hint)
