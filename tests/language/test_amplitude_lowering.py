"""The prover trusts the lowering, so it is held to Python's own evaluation of the same text."""

import cmath
import math
import random
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
from language.whole_specs import format_spec

from qinduct.spec.evaluate import allowed_inputs, wanted_state
from qinduct.spec.parse import parse_spec, read_spec
from qinduct.spec.printer import format_claim

EXAMPLES = Path(__file__).parents[2] / "examples"
LAYOUTS = (
    "q[n + 1]",
    "a[n], b[n]",
    "c[1], a[n], b[n]",
    "y[n], x[1]",
    "a[1], e[0], y_a[2]",
    "a[2], b[n]",
)
POSITIONS = ("0", "0", "1", "1", "2", "n", "n", "n + 1", "2*n", "2*n + 1")
CONSTANTS = ("0", "0", "1", "2", "5", "-1", "n", "2**n", "2**n - 1", "2**(n + 1) - 1", "4**n - 1")


def bits(rng, whole):
    low, high = rng.choice(POSITIONS), rng.choice(POSITIONS) + rng.choice(["", " - 1"])
    return rng.choice([whole, whole, f"{whole}[{low}]", *[f"{whole}[{high} : {low}]"] * 3])


def value(rng, wholes):
    one, other = (bits(rng, rng.choice(wholes)) for _ in range(2))
    size, constant = rng.choice(POSITIONS), rng.choice(CONSTANTS)
    return rng.choice(
        [
            *(one, one, constant, constant, f"({one} < {other})", f"({one} >> {size})"),
            f"({one} {rng.choice('+-^&|')} {rng.choice([other, f'({constant})'])})",
            f"({one} + {other} * 2**({size}))",
            f"(({one} << {size}) + {other})",
            f"({one} - {other}) % 2**({size})",
            f"({one} and {other} // {one})",
        ]
    )


def condition(rng, whole, others, depth=2):
    if depth and rng.random() < 0.6:
        one, other = (condition(rng, whole, others, depth - 1) for _ in range(2))
        return f"({one} {rng.choice(['and', 'or'])} {other})"
    sides = [
        rng.choice([bits(rng, whole), bits(rng, whole), value(rng, whole)]),
        value(rng, others),
    ]
    rng.shuffle(sides)
    return rng.choice([" == "] * 6 + [" != ", " <= "]).join(sides)


def in_python(text):
    text = re.sub(r"(\w)\[([^]:]*)\]", r"\1[\2 : \2]", text)
    return compile(re.sub(r"(\w)\[([^]:]*):([^]]*)\]", r"part(\1, \2, \3)", text), text, "eval")


MEANINGS = {
    "part": lambda v, high, low: 0 if high < low else v % 2 ** (high + 1) >> low,
    "delta": lambda condition: int(bool(condition)),
    "phase": lambda turns: cmath.exp(2j * math.pi * (Fraction(turns) % 1)),
    "sqrt": math.sqrt,
}


def check_lowering(seed):
    rng = random.Random(seed)
    hypothesis = rng.choice(["1", condition(rng, "x", "x", 1), f"{bits(rng, 'x')} == 0"])
    deltas = [f"delta({condition(rng, 'y', 'xxxy')})" for _ in range(2)]
    phase = f"phase(({value(rng, 'xy')}) / 8)"
    amplitude = rng.choice(["{0}", "{0} * {2} / sqrt(2**n)", "({0} - {2} * {1}) / 2", "-{0} * {1}"])
    amplitude = amplitude.format(*deltas, phase)
    text = f"spec s for n >= {rng.randint(0, 1)}\nregisters {rng.choice(LAYOUTS)}\n"
    text += f"hypothesis {hypothesis}\namplitude {amplitude}"
    spec, allowed, alpha = parse_spec(text), in_python(hypothesis), in_python(amplitude)
    assert parse_spec(format_spec(spec)) == spec
    for n in range(spec.first, 3):
        states = range(2 ** spec.width.at(n))
        inputs = [x for x in states if eval(allowed, MEANINGS, {"n": n, "x": x})]
        assert list(allowed_inputs(spec, n)) == inputs, text
        for x in rng.sample(inputs, min(len(inputs), 6)):
            wanted = {y: eval(alpha, MEANINGS, {"n": n, "x": x, "y": y}) for y in states}
            wanted = {y: a for y, a in wanted.items() if abs(a) > 1e-9}
            assert wanted_state(spec, n, x) == pytest.approx(wanted), f"{text}\nn={n}, x={x}"
    return any(len(branch.variables) < len(spec.registers) for branch in spec.branches)


def test_lowering_keeps_hypothesis_and_amplitude():
    substituted = [check_lowering(seed) for seed in range(300)]
    assert sum(substituted) > 60


def test_full_adder_lowers_to_its_map():
    lowered = read_spec(EXAMPLES / "full_adder_amplitude.qspec")
    assert replace(lowered, name="full_adder") == read_spec(EXAMPLES / "full_adder.qspec")


@pytest.mark.parametrize(
    ("lines", "claim"),
    [
        ("amplitude delta(y == x)", "|a, b> -> |a, b>"),
        (
            "assume x[n-1 : 0] == 0\namplitude delta(y == x) phase(b / 4)",
            "|0, b> -> phase(b / 4) |a, b>",
        ),
        (
            "amplitude delta(y[n-1 : 0] == x[2*n-1 : n] and x[n-1 : 0] == y[2*n-1 : n])",
            "|a, b> -> |b, a>",
        ),
        (
            "hypothesis x == 0\namplitude delta(y[n-1 : 0] == y[2*n-1 : n]) / sqrt(2**n)",
            "|0, 0> -> sum(y_b[n]) |y_b, y_b> / sqrt(2**n)",
        ),
    ],
)
def test_lowered_terms_are_small(lines, claim):
    spec = parse_spec(f"spec s for n >= 1\nregisters a[n], b[n]\n{lines}")
    assert format_claim(spec) == [claim]
