"""Plain evaluation of the prover's SMT-LIB, with the real functions for the uninterpreted ones."""

import math
import operator
import re
from functools import reduce
from itertools import pairwise


def parsed(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text)):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(done)
        else:
            stack[-1].append(token)
    return stack[0]


def value(term, names):
    if isinstance(term, str):
        return int(term) if term.isdigit() else {"true": True, "false": False, **names}[term]
    m = names["m"]

    def word(a):
        assert 0 <= a < 2**m, f"{term[0]} is applied to {a}, which is no word"
        return a

    def chained(relation):
        return lambda *values: all(relation(a, b) for a, b in pairwise(values))

    functions = {
        "+": lambda *a: sum(a),
        "-": lambda a, *b: a - sum(b) if b else -a,
        "*": lambda *a: math.prod(a),
        "div": operator.floordiv,
        "mod": operator.mod,
        "ite": lambda c, a, b: a if c else b,
        "not": operator.not_,
        "and": lambda *a: all(a),
        "or": lambda *a: any(a),
        "xor": lambda *a: reduce(operator.xor, map(bool, a)),
        "=>": lambda a, b: b or not a,
        "=": chained(operator.eq),
        "<": chained(operator.lt),
        "<=": chained(operator.le),
        ">": chained(operator.gt),
        ">=": chained(operator.ge),
        "band": lambda a, b: word(a) & word(b),
        "mirror": lambda a: sum((word(a) >> i & 1) << (m - 1 - i) for i in range(m)),
        "ones": lambda a: word(a).bit_count(),
        "above": lambda x: max(0, x // 2**m),
        "times": operator.mul,
    }
    return functions[term[0]](*(value(operand, names) for operand in term[1:]))


def assertions(script, m, variables):
    """The truth of each assertion of a script, in order."""
    names, truths = {"m": m, "P": 2**m, **variables}, []
    for command in parsed(script):
        if command[0] == "define-fun":
            names[command[1]] = value(command[4], names)
        elif command[0] == "assert":
            truths.append(bool(value(command[1], names)))
    return truths
