"""Exact angles as floating-point source that neither overflows nor loses digits."""

import math
from fractions import Fraction

from qinduct.isqir.syntax import Angle

_LARGEST_PLAIN = 1 << 30


def half_turns(turn: Fraction) -> Fraction:
    """The same angle as a multiple of π within (-1, 1]."""
    return 1 - (1 - 2 * turn) % 2


def radians_text(turn: Fraction, pi: str) -> str:
    """
    >>> [radians_text(Fraction(k, 8), "pi") for k in (0, 1, 4, 5)]
    ['0', 'pi / 4', 'pi', '-3 * pi / 4']
    """
    numerator, denominator = half_turns(turn).as_integer_ratio()
    if denominator > _LARGEST_PLAIN:
        return repr(math.pi * (numerator / denominator))
    return times(numerator, pi) + f" / {denominator}" * (denominator > 1)


def times(factor: int, symbol: str) -> str:
    return {0: "0", 1: symbol, -1: f"-{symbol}"}.get(factor, f"{factor} * {symbol}")


def constant_turn(angle: Angle) -> Fraction | None:
    return None if angle.exponent.slope else angle.at(0)
