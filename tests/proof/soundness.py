"""Tries to make the prover say "proved" of a wrong program.

    PYTHONPATH=tests python -m proof.soundness --cases 10000

Each case is a right program with its spec, or a change of either. The prover gets it without the
sampling that normally comes first, so that its own reasoning has to find the fault.
"""

import argparse
import random
from collections import Counter
from pathlib import Path

from proof import mutations, random_pairs

from qinduct import QinductError, load_program, load_spec, synthesize
from qinduct.budget import Budget, OutOfTime
from qinduct.isqir.simulate import distance, simulate
from qinduct.isqir.unroll import unroll
from qinduct.isqir.wellformed import check_routine
from qinduct.logic.induction import Open, Prover
from qinduct.spec.evaluate import Undefined, allowed_inputs, input_frame, is_allowed, wanted_state

ROOT = Path(__file__).parents[2]
KINDS = ("unchanged", *mutations.PROGRAM_MUTATIONS, *mutations.SPEC_MUTATIONS, *mutations.FAR_OUT)


def right_pairs(paths):
    """The programs that people wrote, and a synthesised one for each family among the paths."""
    written = {"cuccaro": "ripple_adder", "textbook_qft": "qft"}
    pairs = [
        (
            load_program(ROOT / f"examples/{name}.isqir").routine,
            load_spec(ROOT / f"examples/{spec}.qspec"),
        )
        for name, spec in written.items()
    ]
    families = [spec for spec in map(load_spec, paths) if spec.first is not None]
    return pairs + [(synthesize(spec).program.routine, spec) for spec in families]


def simulator_disagrees(rng, routine, spec):
    """A size and input at which they differ: all inputs of small sizes, and some of larger ones."""
    for n in (*range(spec.first, spec.first + 6), spec.first + 11):
        summed = spec.summed_bits(n)
        if summed > 8:
            break
        gates, (constants, free) = list(unroll(routine, n)), input_frame(spec, n)
        if len(free) + summed <= 6:
            inputs = allowed_inputs(spec, n)
        else:
            drawn = (
                sum(1 << q for q in free if rng.random() < p) for p in (0, 0.2, 0.5, 0.5, 0.8, 1)
            )
            inputs = (constants | bits for bits in drawn if is_allowed(spec, n, constants | bits))
        for basis in inputs:
            try:
                if distance(simulate(gates, basis), wanted_state(spec, n, basis)) > 1e-9:
                    return n, basis
            except Undefined:
                return n, basis
    return None


def drawn_case(rng, pairs):
    while True:
        makers = (random_pairs.transversal, random_pairs.at_the_ends)
        routine, spec = rng.choice(pairs) if rng.random() < 0.6 else rng.choice(makers)(rng)
        kind = rng.choice(KINDS)
        if kind in mutations.PROGRAM_MUTATIONS:
            routine = mutations.mutated_program(rng, routine, kind)
        elif kind in mutations.SPEC_MUTATIONS:
            spec = mutations.mutated_spec(rng, spec, kind)
        elif kind in mutations.FAR_OUT:
            spec = mutations.far_out_spec(rng, spec, kind)
        if routine and spec:
            try:
                check_routine(routine)
            except QinductError:
                continue
            return kind, routine, spec


def campaign(pairs, seeds):
    """Counts by (kind, right or wrong, proved or not). A false proof fails an assertion."""
    counts = Counter()
    for seed in seeds:
        rng = random.Random(seed)
        kind, routine, spec = drawn_case(rng, pairs)
        try:
            proved = bool(
                Prover(Budget(60 if kind == "unchanged" else 2)).at_every_size(routine, spec)
            )
        except (Open, OutOfTime):
            proved = False
        fault = kind in mutations.FAR_OUT or simulator_disagrees(rng, routine, spec)
        assert not (proved and fault), f"seed {seed}, {kind}: proved, but wrong ({fault})"
        counts[kind, "wrong" if fault else "right", proved] += 1
    return counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first-seed", type=int, default=0)
    args = parser.parse_args()
    paths = sorted([*ROOT.glob("examples/*.qspec"), *ROOT.glob("tests/families/specs/*.qspec")])
    counts = campaign(right_pairs(paths), range(args.first_seed, args.first_seed + args.cases))
    print("| Change | Wrong | Wrong and proved | No fault seen | No fault seen, and proved |")
    print("|---|---:|---:|---:|---:|")
    for kinds in (*([kind] for kind in KINDS), KINDS):
        cells = [
            sum(counts[kind, truth, proved] for kind in kinds for proved in verdicts)
            for truth in ("wrong", "right")
            for verdicts in ((False, True), (True,))
        ]
        print(f"| {kinds[0] if len(kinds) == 1 else 'all'} | {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main()
