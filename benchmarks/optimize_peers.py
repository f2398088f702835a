"""CX and time of qinduct, Qiskit, pytket and BQSKit on a folder of OpenQASM 2 circuits.

    python benchmarks/optimize_peers.py FOLDER [NAME ...] [--cap CPU_SECONDS] [--plot FILE.png]

Each tool runs as a whole process with one worker, all-to-all, and may not permute the outputs.
qinduct gets the file as it is. The peers get it unrolled, without barriers and measurements.
Each result is compared with the input on a random state. Needs the extras "all" and "peers".
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.quantum_info import random_statevector

PEERS = {
    "BQSKit": """
import bqskit
circuit = bqskit.Circuit.from_file(source)
bqskit.compile(circuit, optimization_level=3, max_synthesis_size=3, seed=0, num_workers=1).save(out)
""",
    "Qiskit": """
from qiskit import qasm2, transpile
qasm2.dump(transpile(qasm2.load(source), basis_gates=["u3", "cx"], optimization_level=3,
    routing_method="none", qubits_initially_zero=False, seed_transpiler=0), out)
""",
    "pytket": """
from pytket import OpType, passes, qasm
circuit = qasm.circuit_from_qasm(source)
passes.FullPeepholeOptimise(allow_swaps=False).apply(circuit)
passes.AutoRebase({OpType.CX, OpType.U3}).apply(circuit)
qasm.circuit_to_qasm(circuit, out)
""",
}


class Result(NamedTuple):
    cx: int | None
    wall: float
    cpu: float
    infidelity: float = 0.0

    def __str__(self):
        if self.cx is None:
            return f"none in {self.cpu:.0f} s"
        rough = f", off by {self.infidelity:.0e}" if self.infidelity > 1e-10 else ""
        return f"{self.cx} ({self.cpu:.1f} / {self.wall:.1f} s{rough})"


def gates_of(path):
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    # In one register, since pytket writes several in the order of their names.
    gates = QuantumCircuit(circuit.num_qubits)
    for item in circuit.data:
        if item.name not in ("measure", "barrier"):
            gates.append(item.operation, [circuit.find_bit(qubit).index for qubit in item.qubits])
    return transpile(gates, basis_gates=["u3", "cx"], optimization_level=0)


def timed(command, cap):
    """Whether it succeeded, its wall time, and the CPU time of it and of its children."""
    start, spent, family = time.perf_counter(), {}, set()
    one_thread = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}
    process = psutil.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | one_thread)
    while process.poll() is None and sum(spent.values()) < cap:
        with suppress(psutil.NoSuchProcess):
            family |= {process, *process.children(recursive=True)}
        for member in family:
            with suppress(psutil.NoSuchProcess):
                spent[member] = sum(member.cpu_times()[:2])
        time.sleep(0.02 if time.perf_counter() - start < 10 else 0.2)
    wall = time.perf_counter() - start
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    return process.wait() == 0, wall, sum(spent.values())


def measure(tool, source, cap):
    before = gates_of(source)
    with tempfile.TemporaryDirectory() as folder:
        plain, out = f"{folder}/in.qasm", f"{folder}/out.qasm"
        qasm2.dump(before, plain)
        if tool == "qinduct":
            arguments = ["-m", "qinduct", "optimize", source, "-o", out, "--jobs", "1"]
        else:
            arguments = ["-c", f"import sys; source, out = sys.argv[1:]{PEERS[tool]}", plain, out]
        done, wall, cpu = timed([sys.executable, *arguments], cap)
        if not done:
            return Result(None, wall, cpu)
        after = gates_of(out)
    probe = random_statevector(2**before.num_qubits, seed=1)
    infidelity = 1 - abs(probe.evolve(before).inner(probe.evolve(after))) ** 2
    return Result(after.count_ops().get("cx", 0), wall, cpu, infidelity)


def plot(inputs, results, path):
    from matplotlib import pyplot

    figure, axes = pyplot.subplots(figsize=(9, 4), layout="constrained")
    colours = {"BQSKit": "#8c8c8c", "Qiskit": "#b9a3e3", "pytket": "#e3c08a", "qinduct": "#0b6bcb"}
    for offset, (tool, row) in enumerate(results.items()):
        shares = [(row[name].cx or 0) / cx for name, cx in inputs.items()]
        places = [index + 0.2 * (offset - 1.5) for index in range(len(inputs))]
        axes.bar(places, shares, 0.2, label=tool, color=colours[tool])
    axes.set_xticks(range(len(inputs)), inputs, rotation=30, ha="right")
    axes.set_ylabel("CX left, as a share of the input's")
    axes.set_title("Lower is better. A missing bar is a run that passed the time cap.", fontsize=10)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--cap", type=float, default=150)
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    sources = {
        p.stem: p for p in sorted(args.folder.glob("*.qasm")) if p.stem in (args.names or [p.stem])
    }
    inputs = {name: gates_of(source).count_ops()["cx"] for name, source in sources.items()}
    results = {tool: {} for tool in (*PEERS, "qinduct")}
    for tool, row in results.items():
        if tool == "qinduct":  # The first run after an install compiles the kernels.
            measure(tool, next(iter(sources.values())), args.cap)
        for name, source in sources.items():
            row[name] = measure(tool, source, args.cap)
            print(tool, name, row[name], file=sys.stderr, flush=True)
    print("CX (CPU / wall time)\n")
    print(f"| Circuit | Input | {' | '.join(results)} | BQSKit's CPU time over ours |")
    print("|---" * 7 + "|")
    ratios = []
    for name, cx in inputs.items():
        ours, slow = results["qinduct"][name], results["BQSKit"][name]
        best = min(row[name].cx for tool, row in results.items() if tool in PEERS and row[name].cx)
        ratios.append((cx if ours.cx is None else max(ours.cx, 1)) / best)
        cells = " | ".join(str(row[name]) for row in results.values())
        print(
            f"| {name} | {cx} | {cells} | {'over ' * (slow.cx is None)}{slow.cpu / ours.cpu:.0f} |"
        )
    print(f"\nCX over the best peer, geometric mean: {statistics.geometric_mean(ratios):.3f}")
    if args.plot:
        plot(inputs, results, args.plot)


if __name__ == "__main__":
    main()
