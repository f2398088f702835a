"""OpenQASM files as people save them, and through ``qinduct optimize``."""

import json
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

from qinduct.cli.main import main
from qinduct.errors import QinductError
from qinduct.formats.qasm import qasm_text, read_qasm

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
GATES = "h q[0]; // naïve\nrz(-pi/4) q[1];\ncx q[0],q[1];\nccx q[0],q[1],q[2];\nswap q[0],q[1];\n"
CLEAN = {2: f"{TWO}qreg q[3];\n{GATES}", 3: f"{THREE}qubit[3] q;\n{GATES}"}
LOADS = {
    2: lambda text: qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS),
    3: qasm3.loads,
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="in.qasm"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.fixture
def optimized(saved, capsys):
    def run(content, *options):
        assert main(["optimize", str(saved(content)), "--jobs", "1", *options]) == 0
        return capsys.readouterr().out

    return run


def same(one, other):
    return np.allclose(Operator(one).data, Operator(other).data, atol=1e-10, rtol=0)


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "variant",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").rstrip(),
        lambda text: "\n\n" + text.replace(" q", "\t\xa0q"),
        lambda text: text.replace("ccx", "Toffoli").replace("cx", "CNOT").replace("h q", "H q"),
        lambda text: text.replace("-pi", "−π").replace('"\x3b', "”;").replace(' "', " “"),
        lambda text: text.replace("OPENQASM", "/* A title\nin two lines */ OpenQASM"),
        lambda text: text.partition("\n")[2],
    ],
)
def test_files_as_people_save_them(saved, version, variant):
    file = read_qasm(saved(variant(CLEAN[version])))
    assert (file.version, file.circuit) == (version, LOADS[version](CLEAN[version]))


@pytest.mark.parametrize("version", [2, 3])
def test_the_output_keeps_the_version_and_the_global_phase(optimized, version):
    source = CLEAN[version] + "rz(0.3) q[2];\n" + "gphase(0.2);\n" * (version == 3)
    text = optimized(source)
    assert text.startswith(f"OPENQASM {version}.0;")
    after = qasm2.loads(text, strict=True) if version == 2 else qasm3.loads(text)
    assert same(after, LOADS[version](source))
    assert after.count_ops()["cx"] < 10


def test_angles_are_written_exactly(optimized):
    text = optimized(TWO + "qreg q[2]; rz(3.14159265359) q[0]; rx(pi/4) q[1];")
    assert text.endswith("rz(3.14159265359) q[0];\nrx(pi/4) q[1];\n")


def test_an_unchanged_circuit_keeps_its_phase(optimized):
    source = THREE + "qubit[1] q;\ninv @ sx q;\n"
    assert same(qasm3.loads(optimized(source)), qasm3.loads(source))


def test_all_that_is_not_a_plain_gate_survives_in_version_2(optimized):
    kept = [
        "barrier w[0],a[1];",
        "reset a[0];",
        "magic(1.0) w[0];",
        "magic(2.0) w[0];",
        "measure w[0] -> m[1];",
        "if (m == 2) x a[1];",
    ]
    text = optimized(
        f"{TWO}opaque magic(t) x; gate g(t) x,y {{ cx x,y; rz(t) y; cx x,y; }}\n"
        "qreg w[1]; qreg a[2]; creg m[2]; creg b[1]; g(1) w[0],a[0]; g(2) w[0],a[0];\n"
        + "\n".join(kept)
        + "if (m == 1) g(1) a[0],a[1]; if (m == 3) g(2) a[0],a[1];"
    )
    assert set(kept) <= set(text.splitlines())
    assert re.findall(r"[qc]reg (\w+)", text) == ["w", "a", "m", "b"]
    assert text.count("opaque") == 1 and not re.search(r"_[0-9]{9}", text)
    after = qasm2.loads(text)
    assert after.count_ops()["cx"] == 2
    bodies = [item.operation.blocks[0] for item in after.get_instructions("if_else")[1:]]
    assert [body[0].operation.definition[1].params for body in bodies] == [[1.0], [2.0]]


def test_names_and_order_survive_in_version_3(optimized):
    source = THREE + "qubit[2] Data; qubit flag; qubit[1] β; swap Data[0], flag; cx Data[0], flag;"
    source += "ctrl @ s β[0], Data[1];"
    text = optimized(source)
    assert re.findall(r"qubit\[\d\] (\w+)", text) == ["Data", "flag", "β"]
    assert same(qasm3.loads(text), qasm3.loads(source))


@pytest.mark.parametrize(
    ("body", "survivor"),
    [
        ("qubit[2] q; let both = q[0:1]; swap both[0], q[1]; cx q[0], q[1];", "let both"),
        ("qubit q; bit[3] c; c[1] = measure q; if (c[1:2] == 1) x q;", "c[{1}] ++ c[{2}];"),
        (
            "qubit[1] a; qubit b; qubit[2] c; let d = a ++ c; swap b, d[2];",
            "b;\nqubit[2] c;\nlet d",
        ),
        ("swap $1, $4; cx $1, $4; bit done = measure $4;", "done[0] = measure $4;"),
        ("input float a; qubit[2] q; swap q[0], q[1]; crz(a) q[0], q[1];", "input float[64] a;"),
        ("qubit[2] q; swap q[0], q[1]; for int i in [0:3] { rx(i) q[0]; }", "in [0:3] {"),
        ("qubit q; bit b; b = measure q; if (b) { x q; } else { h q; }", "} else {"),
        ("qubit q; h q; h q; delay[20ns] q;", "delay[20.0ns] q[0];"),
    ],
)
def test_version_3_constructs(optimized, body, survivor):
    text = optimized(THREE + body)
    assert survivor in text
    assert qasm3.loads(text).num_qubits == qasm3.loads(THREE + body).num_qubits


@pytest.mark.parametrize(
    "source",
    [
        TWO + "gate swap a,b { cx a,b; } qreg p[2]; swap p[0],p[1]; sx p[0];",
        TWO + "gate rzz(t) a,b { rx(t) a; cz a,b; } qreg q[2]; rzz(1) q[0],q[1];",
        "OPENQASM 2.0; qreg x[2]; U(1,2,3) x; U(3,2,1) x; CX x[0],x[1];",
    ],
)
def test_a_files_own_names_win_over_the_librarys(optimized, source):
    sx = [row for row in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if row.name == "sx"]
    assert same(qasm2.loads(optimized(source)), qasm2.loads(source, custom_instructions=sx))


def test_includes_are_relative_to_the_file(saved):
    saved("// Mine.\ngate bell a,b {\n  h a;\n  cx a,b;\n}".encode("utf-16"), "mine.inc")
    start = TWO + 'include "mine.inc";\nqreg q[2];\n'
    assert read_qasm(saved(start + "bell q[0],q[1];")).circuit[0].name == "bell"
    with pytest.raises(QinductError, match=r"in.qasm:5:1: (?s:.*)Did you mean 'bell'"):
        read_qasm(saved(start + "bel q[0],q[1];"))


DOUBLING = "gate g0 a { x a; }\n" + "".join(
    f"gate g{i + 1} a {{ g{i} a; g{i} a; }}\n" for i in range(40)
)
CHAIN = "gate g0 a { x a; }\n" + "".join(f"gate g{i + 1} a {{ g{i} a; }}\n" for i in range(99))


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        (TWO + "qreg q[2];\nh q[0]\nx q[1];", 5, "Check the ';'"),
        (TWO + "qreg q[2];\ncx q[0],q[2];", 4, "out-of-range"),
        (TWO + "qreg q[2];\ncx q[0],q[0];", 4, "uplicate qubits"),
        (TWO + "qreg q[2];\nrz q;", 4, "'rz' lacks its angles"),
        (TWO + "gate g(t) a { rx(t) a; }\ngate f a { g a; }", 4, "'g' lacks its angles"),
        (TWO + "qreg q[2];\nrz(1/0) q;", 4, "divide by zero"),
        (TWO + "qreg q[2];\nrz(1e999) q;", 4, "too large"),
        ("OPENQASM 2.0;\nqreg q[1];\nh q;", 3, 'Add include "qelib1.inc"'),
        (THREE + "qubit[2] q;\nh q[0]\nx q[1];", 5, "Did not expect 'x'"),
        (THREE + "qubit[2] q;\nh q[2];", 4, "out of range"),
        (THREE + "qubit[2] q;\nh ` q;", 4, "recognition error"),
        (THREE + "qubit[2] q;\nswop q[0], q[1];", 4, "Did you mean 'swap'"),
        (THREE + "qubit[2] q;\ndef f() {}", 4, "not supported"),
        ("\nOPENQASM 4.0;", 2, "not a known version"),
        (TWO + 'include "gone.inc";', 3, "Cannot find the included file"),
        (TWO + 'include "in.qasm";', 3, "include itself"),
        (TWO + "qreg q[999999999];", 3, "More than 100000 qubits"),
        (THREE + "bit[9999 * 9999] c;", 3, "More than 100000 classical bits"),
        (THREE + "x $99999999;", 3, "More than 100000 qubits"),
        (TWO + "qreg q[1];\nh q[99999999999999999999999];", 4, "too large"),
        (TWO + "qreg q[1];\nu0(999999999) q;\nfoo", 5, "foo"),
        (TWO + DOUBLING, 26, "expands to more than"),
        (TWO + "qreg q[99999];\n" + "h q;\n" * 99, 54, "expands to more than"),
        (TWO + CHAIN, 67, "nest more than 64 deep"),
        (THREE + "qubit q;\nrz" + "(" * 500, 4, "nest more than 64 deep"),
        (THREE + "\npow(0.5) @ ctrl(7) @ x a,b,c,d,e,f,g,h;", 4, "more than 7 qubits"),
        (THREE + "qubit q;\nctrl(5000) @ x q;", 4, "More than 64 controls"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_malformed_file_is_refused_with_its_line(saved, capsys, content, line, cause):
    path, output = saved(content), saved("earlier", "out.qasm")
    assert main(["optimize", str(path), "-o", str(output)]) == 2
    message = capsys.readouterr().err
    assert message.startswith(f"error: {path}:{line}:") and cause in message
    assert content.split("\n")[line - 1][:100] in message
    assert output.read_text() == "earlier"


WORDS = (
    "qreg creg qubit bit gate opaque if else for int in let measure reset barrier include ctrl "
    'inv pow gphase U cx rz q c g pi 0 1 2 1e9 $1 [ ] ( ) { } , ; ; ; @ -> == = - / ^ : " // /* \n'
)


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([2, 3]),
    st.integers(0, 130),
    st.integers(0, 9),
    st.lists(st.sampled_from(WORDS.split(" ")), max_size=6),
)
def test_damaged_files_are_read_or_refused(tmp_path_factory, version, start, length, words):
    path = tmp_path_factory.getbasetemp() / "damaged.qasm"
    path.write_text(
        CLEAN[version][:start] + " ".join(words) + CLEAN[version][start + length :], "utf-8"
    )
    try:
        file = read_qasm(path)
    except QinductError as error:
        assert error.place.file == str(path)
    else:
        assert LOADS[file.version](qasm_text(file)).num_qubits == file.circuit.num_qubits


def test_the_json_report(optimized):
    report = json.loads(optimized(CLEAN[2], "--json", "--coupling", "line", "--tolerance", "1e-12"))
    assert (report["status"], report["stop"], report["cx_before"]) == ("found", "converged", 10)
    assert report["program"].count("cx ") == report["cx_after"]
    assert 0 < report["error_bound"] <= 1e-12
    assert not re.search(r"q\[0\],q\[2\]|q\[2\],q\[0\]", report["program"])


def test_a_pool_works_without_a_main_guard_and_ctrl_c_writes_the_best_so_far(saved, optimized):
    script = """
import os, signal, sys
from qinduct.budget import Budget
from qinduct.cli.main import main
from qinduct.optimize import workers

def ctrl_c_once_a_worker_has_answered(self, problems, budget, real=workers._Workers._by_others):
    yield from real(self, problems, budget)
    os.killpg(0, signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts without it.
workers._SECONDS_ALONE = 0
main(["optimize", sys.argv[1], "--jobs", "2", "-o", sys.argv[2]])
workers._Workers._by_others = ctrl_c_once_a_worker_has_answered
sys.exit(main(["optimize", sys.argv[1], "--jobs", "2"]))
"""
    source = CLEAN[2].replace("q[3]", "q[4]") + "ccx q[3],q[0],q[1]; cswap q[2],q[3],q[0];"
    whole = saved("", "whole.qasm")
    command = [sys.executable, saved(script, "script.py"), saved(source), whole]
    done = subprocess.run(command, capture_output=True, text=True, check=True, process_group=0)
    assert whole.read_text() == optimized(source)
    assert "Stopped by Ctrl-C" in done.stderr and len(done.stderr.splitlines()) == 2
    after = qasm2.loads(done.stdout)
    assert same(after, LOADS[2](source)) and after.count_ops()["cx"] < 24
