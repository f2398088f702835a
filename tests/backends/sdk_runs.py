"""Running emitted code in the real SDKs. Every matrix comes back in Qiskit's order."""

import re

import numpy as np

from qinduct.isqir.simulate import simulate
from qinduct.isqir.unroll import unroll

SDKS = ("qiskit", "braket", "qsharp", "qasm", "to_qiskit")


def wanted_matrix(routine, n):
    size = 2 ** routine.width.at(n or 0)
    matrix, gates = np.zeros((size, size), complex), list(unroll(routine, n or 0))
    for column in range(size):
        for row, amplitude in simulate(gates, column, routine.global_phase).items():
            matrix[row, column] = amplitude
    return matrix


def entry_point(program, to):
    source, namespace = program.emit(to), {}
    exec(compile(source.encode(), f"<{to}>", "exec"), namespace)
    return namespace[re.search(r"^def (\w+)", source, re.MULTILINE)[1]]


def load_qsharp(program):
    """Compile the program, and return the name of its operation."""
    from qdk import qsharp

    source = program.emit("qsharp")
    qsharp.init()
    qsharp.eval(source)
    return re.search(r"^operation (\w+)", source, re.MULTILINE)[1]


def qsharp_matrix(call, width):
    """Read off the state of the qubits entangled with a copy, which keeps all digits and phase."""
    from qdk import qsharp

    run = f"""{{
        use qs = Qubit[{width}];
        use copy = Qubit[{width}];
        for i in 0..{width - 1} {{ H(qs[i]); CNOT(qs[i], copy[i]); }}
        {call};
        Std.Diagnostics.DumpMachine();
        ResetAll(qs + copy);
    }}"""
    dump = qsharp.eval(run, save_events=True)["dumps"][0]
    state = np.array(dump.as_dense_state()).reshape(2**width, 2**width)
    return _mirrored(state * 2 ** (width / 2), width)


def matrices(program, sdk, sizes):
    """The program's matrix at each size, as the SDK computes it."""
    from qiskit import qasm3
    from qiskit.quantum_info import Operator

    if sdk in ("qiskit", "braket"):
        build = entry_point(program, sdk)
    for n in sizes:
        width, arguments = program.routine.width.at(n or 0), [] if n is None else [n]
        match sdk:
            case "to_qiskit":
                yield Operator(program.to_qiskit(n)).data
            case "qasm":
                yield Operator(qasm3.loads(program.emit("qasm", n))).data
            case "qiskit":
                yield Operator(build(*arguments)).data
            case "braket":
                yield _mirrored(build(*arguments).to_unitary(), width)
            case "qsharp":
                # A new session for each size: the simulator keeps the phase of released qubits.
                name, values = load_qsharp(program), ", ".join(map(str, [*arguments, "qs"]))
                call = f"{name}({values})"
                if re.search(r"(?s)\bH\(.*\bY\(|\bY\(.*\bH\(", program.emit("qsharp")):
                    # qdk 1.33's simulator gives -YH for H(q); Y(q), unless they are controlled.
                    call = f"use on = Qubit(); X(on); Controlled {name}([on], ({values})); X(on)"
                    call = f"{{ {call}; }}"
                yield qsharp_matrix(call, width)


def assert_runs_right(program, sdk, sizes=(None,)):
    for n, matrix in zip(sizes, matrices(program, sdk, sizes), strict=True):
        error = np.abs(matrix - wanted_matrix(program.routine, n)).max()
        assert error < 1e-8, f"n = {n}\n{program.emit(sdk.removeprefix('to_'), n)}"


def _mirrored(matrix, width):
    order = [int(f"{index:0{width}b}"[::-1], 2) for index in range(2**width)]
    return matrix[np.ix_(order, order)]
