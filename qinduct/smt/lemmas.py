"""All that the solver is told about P and the uninterpreted functions.

Each lemma is true for every m >= 0 with P = 2**m. Its ``{a}`` and ``{b}`` are words, and its
``{x}`` and ``{y}`` are any whole numbers.

=========== ===========================
band(a, b)  a & b
mirror(a)   a with its m bits reversed
ones(a)     the number of ones in a
above(x)    max(0, x // P)
times(x, y) x * y
=========== ===========================
"""

FUNCTIONS = {"band": 2, "mirror": 1, "ones": 1, "above": 1, "times": 2}

LEMMAS: dict[str, tuple[str, ...]] = {
    "P": (
        "(>= m 0)",
        "(> P m)",
        "(= (= m 0) (= P 1))",
        "(= (= m 1) (= P 2))",
        "(or (= P 1) (= (mod P 2) 0))",
    ),
    "band": (
        "(= (band {a} {b}) (band {b} {a}))",
        "(<= 0 (band {a} {b}) {a})",
        "(<= (band {a} {b}) {b})",
        "(< (- (+ {a} {b}) (band {a} {b})) P)",
        "(=> (= {a} {b}) (= (band {a} {b}) {a}))",
    ),
    "mirror": (
        "(= (mirror (mirror {a})) {a})",
        "(= (= (mirror {a}) 0) (= {a} 0))",
        "(= (= (mirror {a}) (- P 1)) (= {a} (- P 1)))",
    ),
    "ones": (
        "(<= 0 (ones {a}) m)",
        "(= (= (ones {a}) 0) (= {a} 0))",
        "(= (= (ones {a}) m) (= {a} (- P 1)))",
    ),
    "above": (
        "(>= (above {x}) 0)",
        "(= (= (above {x}) 0) (< {x} P))",
    ),
    "times": (
        "(= (times {x} {y}) (times {y} {x}))",
        "(= (= (times {x} {y}) 0) (or (= {x} 0) (= {y} 0)))",
        "(=> (= {x} 1) (= (times {x} {y}) {y}))",
        "(=> (= {y} 1) (= (times {x} {y}) {x}))",
        "(=> (and (> {x} 0) (> {y} 0)) (>= (times {x} {y}) (- (+ {x} {y}) 1)))",
    ),
}
