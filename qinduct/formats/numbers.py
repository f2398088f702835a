"""Complex numbers and sums of kets, as people type them. The text is parsed and never run."""

import ast
import cmath
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

_LONGEST = 100_000
_SPELLINGS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑﹣", "-"),
        **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
        **dict.fromkeys("\u200b\ufeff\u2060", ""),
        **dict.fromkeys("×·⋅", "*"),
        **dict.fromkeys("⟩〉›", ">"),
        **dict.fromkeys("→↦⟶⇒", "->"),
        **dict.fromkeys("“”„", '"'),
        **{chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},  # Full-width forms.
        "∣": "|",
        "π": "pi",
    }
)
_CONSTANTS = {"i": 1j, "j": 1j, "im": 1j, "pi": math.pi, "e": math.e, "nan": math.nan}
_FUNCTIONS = {"sqrt": cmath.sqrt, "exp": cmath.exp, "cos": cmath.cos, "sin": cmath.sin}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_TOKEN = re.compile(r"\s*(?:((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)|([a-z_]+\d*)|(\*\*|\S))")


def plain(text: str) -> str:
    """The text with typographic signs and spaces in their keyboard form."""
    return text.translate(_SPELLINGS)


def number(text: str) -> complex | None:
    """The value, or None if the text is no number.

    >>> number("0.5 - 0.5i"), number("-i/2"), number("2√4"), number("1 0")
    ((0.5-0.5j), -0.5j, (4+0j), None)
    """
    try:
        return complex(text[:-1] + "j" if text.endswith("i") else text)
    except ValueError:
        value = evaluated(text, {}) if len(text) < 200 else None
        return None if value is None else complex(value)


def evaluated(text: str, vectors: Mapping[str, Any]) -> Any:
    """The value of arithmetic on numbers and named vectors, or None if it has none."""
    text = re.sub(r"\b(np|numpy|math|cmath)\.", "", text.lower()).replace("^", "**")
    text = re.sub(r"√\s*([\d.]+)", r" sqrt(\1)", text).replace("√", " sqrt")
    if len(text) > _LONGEST or not text.strip():
        return None
    pieces, ends_value, after_number = list[str](), False, False
    for digits, name, sign in _TOKEN.findall(text.strip()):
        if digits and after_number:
            return None
        if ends_value and (digits or name or sign == "("):
            # The i of 1/2i belongs to the 2, as it does in Python and MATLAB.
            if after_number and name in ("i", "j", "im"):
                pieces[-1] += "j"
                after_number = False
                continue
            pieces.append("*")
        pieces.append(repr(float(digits)) if digits else name or sign)
        after_number = bool(digits)
        ends_value = bool(digits or (name and name not in _FUNCTIONS) or sign == ")")
    try:
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            return _value(ast.parse(" ".join(pieces), mode="eval").body, {**_CONSTANTS, **vectors})
    except (SyntaxError, ValueError, TypeError, ArithmeticError, RecursionError, MemoryError):
        return None


def _value(node: ast.expr, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Constant(float() | complex() as value):
            return complex(value)
        case ast.Name(name) if name in names:
            return names[name]
        case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
            # Not a negation, whose -0j would put sqrt(-1) on the other side of its cut.
            return _OPERATORS[type(sign)](_value(operand, names)) + 0j
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_value(argument, names))
        case ast.BinOp(left, sign, right) if type(sign) in _OPERATORS:
            one, other = _value(left, names), _value(right, names)
            kets = np.ndim(one), np.ndim(other)
            linear = {
                ast.Mult: sum(kets) < 2,
                ast.Div: not kets[1],
                ast.Pow: not any(kets),
            }.get(type(sign), np.shape(one) == np.shape(other))
            if linear:
                return _OPERATORS[type(sign)](one, other)
    raise ValueError
