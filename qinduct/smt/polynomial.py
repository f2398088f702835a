"""The prover's values: polynomials over atoms and P, with rational coefficients.

One number m >= 0 stands for the part of n that is left open, and P is 2**m. A *word* is a value
in [0, P). An atom is a variable, or an operation that is not a polynomial; it is never negative.
"""

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from threading import Lock
from weakref import WeakValueDictionary

Rational = int | Fraction


class Unsupported(Exception):
    """The encoding cannot express something. This is never a verdict."""


class Kind(Enum):
    """What an atom means, in terms of its operands a, b, ..."""

    BIT = auto()  # A variable in {0, 1}.
    WORD = auto()  # A variable in [0, P).
    LENGTH = auto()  # m.
    AT_LEAST_ZERO = auto()  # 1 if a >= 0, else 0.
    IS_ZERO = auto()  # 1 if a == 0, else 0.
    ALL = auto()  # The product of bits.
    XOR = auto()  # The sum of bits, modulo 2.
    NAMED = auto()  # The bit a, under a name of its own.
    ODD = auto()  # a % 2.
    FLOOR = auto()  # max(0, a // b), where b is P or a positive number.
    REMAINDER = auto()  # a % b, likewise.
    MEET = auto()  # The bitwise AND of words.
    MASK = auto()  # a itself, known to be a bitwise function of words.
    REVERSE = auto()  # A word with its m bits reversed.
    POPCOUNT = auto()  # The number of ones in a word.


_BIT_KINDS = {Kind.BIT, Kind.AT_LEAST_ZERO, Kind.IS_ZERO, Kind.ALL, Kind.XOR, Kind.NAMED, Kind.ODD}


@dataclass(frozen=True, eq=False)
class Atom:
    """Made by ``atom`` alone, so that equal atoms are one object. ``0 <= value <= high``."""

    kind: Kind
    operands: tuple["Poly", ...]
    name: str
    high: "Poly"
    serial: int
    is_bit: bool
    variables: frozenset["Atom"]


Monomial = tuple[int, tuple[Atom, ...]]  # The power of P, and the other factors by serial.


class Poly:
    """An immutable sum of monomials. Powers of P may be negative."""

    def __init__(self, terms: Iterable[tuple[Monomial, Rational]] = ()) -> None:
        total: dict[Monomial, Rational] = {}
        for monomial, factor in terms:
            total[monomial] = total.get(monomial, 0) + factor
        self.terms: Mapping[Monomial, Rational] = {
            monomial: factor.numerator if factor.denominator == 1 else factor
            for monomial, factor in total.items()
            if factor
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Poly) and self.terms == other.terms

    def __hash__(self) -> int:
        return self._hash

    def __add__(self, other: "Poly | Rational") -> "Poly":
        return Poly(itertools.chain(self.terms.items(), _lifted(other).terms.items()))

    def __sub__(self, other: "Poly | Rational") -> "Poly":
        return self + other * -1

    def __rsub__(self, other: Rational) -> "Poly":
        return -self + other

    def __neg__(self) -> "Poly":
        return self * -1

    def __mul__(self, other: "Poly | Rational") -> "Poly":
        if not isinstance(other, Poly):
            return Poly((monomial, factor * other) for monomial, factor in self.terms.items())
        if len(self.terms) * len(other.terms) > _MOST_TERMS:
            raise Unsupported("a product has too many terms")
        return Poly(
            ((power + other_power, _merged(atoms, other_atoms)), factor * other_factor)
            for (power, atoms), factor in self.terms.items()
            for (other_power, other_atoms), other_factor in other.terms.items()
        )

    @cached_property
    def _hash(self) -> int:
        return hash(frozenset(self.terms.items()))

    @cached_property
    def constant(self) -> Rational | None:
        """The value, if this is a plain number."""
        return self.terms.get((0, ()), 0) if self.terms.keys() <= {(0, ())} else None

    @cached_property
    def lone_atom(self) -> Atom | None:
        """The atom, if this is one atom and nothing else."""
        if len(self.terms) == 1:
            [((power, atoms), factor)] = self.terms.items()
            if (power, len(atoms), factor) == (0, 1, 1):
                return atoms[0]
        return None

    @cached_property
    def atoms(self) -> tuple[Atom, ...]:
        """The atoms at the top level, by serial."""
        return in_order({one for _, atoms in self.terms for one in atoms})

    @cached_property
    def variables(self) -> frozenset[Atom]:
        """The bit and word variables at any depth."""
        own = (one for one in self.atoms if one.kind in (Kind.BIT, Kind.WORD))
        return frozenset(own).union(*(one.variables for one in self.atoms))

    @property
    def is_integral(self) -> bool:
        """Whether the form alone shows the value to be a whole number."""
        return all(power >= 0 and f.denominator == 1 for (power, _), f in self.terms.items())

    @cached_property
    def bounds(self) -> tuple["Poly", "Poly"]:
        """The lowest and highest value that the atoms' ranges allow, as polynomials in P."""
        low: list[tuple[Monomial, Rational]] = []
        high: list[tuple[Monomial, Rational]] = []
        for (power, atoms), factor in self.terms.items():
            extreme = Poly([((power, ()), factor)])
            for one in atoms:
                if not one.is_bit:
                    extreme *= one.high
            if factor < 0 or not atoms:
                low += extreme.terms.items()
            if factor > 0 or not atoms:
                high += extreme.terms.items()
        return Poly(low), Poly(high)

    def never_negative(self) -> bool:
        """True only if the value is at least 0 for every P >= 1 and all values of the atoms."""
        low = {power: factor for (power, _), factor in self.bounds[0].terms.items()}
        least, most = min(low, default=0), max(low, default=0)
        # With P = 1 + t, no power of t may have a negative coefficient.
        return all(
            sum(factor * math.comb(power - least, k) for power, factor in low.items()) >= 0
            for k in range(most - least + 1)
        )

    def within(self, low: "Poly | int", high: "Poly | int") -> bool:
        """True only if ``low <= value <= high`` always holds."""
        return (self - low).never_negative() and (-self + high).never_negative()

    def ordered_terms(self) -> list[tuple[Monomial, Rational]]:
        return sorted(self.terms.items(), key=lambda t: ([a.serial for a in t[0][1]], t[0][0]))


def constant(value: Rational) -> Poly:
    return Poly([((0, ()), value)])


def power_of_p(power: int) -> Poly:
    return Poly([((power, ()), 1)])


def total(values: Iterable[Poly]) -> Poly:
    return Poly(term for value in values for term in value.terms.items())


def in_order(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
    return tuple(sorted(atoms, key=lambda one: one.serial))


def alone(one: Atom) -> Poly:
    return Poly([((0, (one,)), 1)])


def atom(kind: Kind, *operands: Poly, name: str = "", high: Poly | None = None) -> Poly:
    """The atom as a value. Unless ``high`` says otherwise, one that is no bit is a word."""
    key = (kind, operands, name)
    with _interning:
        if (found := _atoms.get(key)) is None:
            is_bit = kind in _BIT_KINDS
            high = ONE if is_bit else high or P - 1
            variables = frozenset[Atom]().union(*(operand.variables for operand in operands))
            found = Atom(kind, operands, name, high, next(_serials), is_bit, variables)
            _atoms[key] = found
    return alone(found)


def _lifted(value: Poly | Rational) -> Poly:
    return value if isinstance(value, Poly) else constant(value)


def _merged(left: tuple[Atom, ...], right: tuple[Atom, ...]) -> tuple[Atom, ...]:
    if not (left and right):
        return left or right
    return in_order([*left, *(one for one in right if not (one.is_bit and one in left))])


_MOST_TERMS = 20_000
_atoms: WeakValueDictionary[tuple[Kind, tuple[Poly, ...], str], Atom] = WeakValueDictionary()
_serials = itertools.count()
_interning = Lock()  # Two threads must not each make their own copy of one atom.

ZERO, ONE, P = constant(0), constant(1), power_of_p(1)
M = atom(Kind.LENGTH)  # m < 2**m, so m is a word too.
