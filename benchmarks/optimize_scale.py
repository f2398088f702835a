"""Time and memory of ``qinduct optimize`` on wide circuits, and on ten times their gates.

    python benchmarks/optimize_scale.py [NAME ...] [--jobs N] [--qcec SECONDS]

Needs Linux and the extra "all"; with --qcec, mqt.qcec checks each result too.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time

from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

QCEC = """
import sys
from mqt import qcec
print(qcec.verify(*sys.argv[1:3], timeout=float(sys.argv[3]), parallel=False).equivalence.name)
"""


def adder(width):
    return adder_ripple_c04((width - 1) // 2, "fixed")


def unrolled(circuit):
    return transpile(circuit, basis_gates=["u3", "cx"], optimization_level=0)


def random_gates(count):
    """No two blocks are alike, so none is saved by solving equal blocks once."""
    rng, circuit = random.Random(0), QuantumCircuit(32)
    for _ in range(count):
        control = rng.randrange(32)
        target = (control + rng.choice((-2, -1, 1, 2))) % 32
        rng.choice((circuit.ry, circuit.rz))(rng.uniform(-3, 3), rng.choice((control, target)))
        circuit.cx(control, target)
    return circuit


CIRCUITS = {
    "qft_64": lambda: unrolled(synth_qft_full(64)),
    "qft_203": lambda: unrolled(synth_qft_full(203)),
    "adder_41": lambda: adder(41),
    "adder_401": lambda: adder(401),
    "adder_41_unrolled": lambda: unrolled(adder(41)),
    "adder_401_unrolled": lambda: unrolled(adder(401)),
    "random_1000": lambda: random_gates(1000),
    "random_10000": lambda: random_gates(10_000),
}


def measure(circuit, jobs, qcec_seconds):
    with tempfile.TemporaryDirectory() as folder:
        source, out = f"{folder}/in.qasm", f"{folder}/out.qasm"
        qasm2.dump(circuit, source)
        command = [sys.executable, "-m", "qinduct", "optimize", source, "-o", out, "--json"]
        start = time.perf_counter()
        process = subprocess.Popen([*command, "--jobs", str(jobs)], stdout=subprocess.PIPE)
        report = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
        wall = time.perf_counter() - start
        verdict = "not run"
        if qcec_seconds:
            # In a process of its own: a child's peak memory starts from its parent's.
            check = [sys.executable, "-c", QCEC, source, out, str(qcec_seconds)]
            verdict = subprocess.check_output(check, text=True).strip()
    return (
        f"{report['cx_before']:,} | {report['cx_after']:,} | {report['error_bound']:.0e} | "
        f"{usage.ru_utime + usage.ru_stime:.1f} | {wall:.1f} | "
        f"{usage.ru_maxrss / 1024:.0f} | {verdict}"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(CIRCUITS))
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--qcec", type=float, default=0)
    args = parser.parse_args()
    print("| Circuit | CX before | After | Error bound | CPU s | Wall s | Peak MB | mqt.qcec |")
    print("|---" * 8 + "|")
    for name in args.names:
        print(f"| {name} | {measure(CIRCUITS[name](), args.jobs, args.qcec)} |", flush=True)


if __name__ == "__main__":
    main()
