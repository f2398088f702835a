"""Sizes and positions that are linear in ``n``."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, order=True)
class Linear:
    """The integer ``slope * n + offset``. The order is that of the values at large ``n``.

    >>> width = Linear(2, 1)
    >>> str(width), width.at(3), str(width.at_size(N - 1))
    ('2*n + 1', 7, '2*n - 1')
    """

    slope: int
    offset: int

    def at(self, n: int) -> int:
        return self.slope * n + self.offset

    def at_size(self, size: "Linear") -> "Linear":
        """The same quantity with ``size`` in the place of ``n``."""
        return size * self.slope + self.offset

    def never_negative(self, first: int) -> bool:
        """Whether the value is at least 0 for every ``n >= first``."""
        return self.slope >= 0 and self.at(first) >= 0

    def __add__(self, other: "Linear | int") -> "Linear":
        if isinstance(other, int):
            return Linear(self.slope, self.offset + other)
        return Linear(self.slope + other.slope, self.offset + other.offset)

    def __sub__(self, other: "Linear | int") -> "Linear":
        return self + other * -1

    def __mul__(self, factor: int) -> "Linear":
        return Linear(self.slope * factor, self.offset * factor)

    def __str__(self) -> str:
        if self.slope == 0:
            return str(self.offset)
        lead = {1: "n", -1: "-n"}.get(self.slope, f"{self.slope}*n")
        if self.offset == 0:
            return lead
        return f"{lead} {'+' if self.offset > 0 else '-'} {abs(self.offset)}"


N = Linear(1, 0)


def fixed(value: int) -> Linear:
    """A quantity that does not depend on ``n``."""
    return Linear(0, value)
