"""``qinduct emit``."""

import argparse
from pathlib import Path

from qinduct.api.program import load_program
from qinduct.cli.options import Commands, add_command, add_options
from qinduct.cli.output import source_of, write_result


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "emit",
        "Translate a program to Qiskit, Q#, Braket or OpenQASM 3.",
        "qinduct emit ripple_adder.isqir --to qsharp",
        "qinduct emit ripple_adder.isqir --to qasm -n 4 -o adder4.qasm",
    )
    parser.add_argument("program", type=Path, metavar="PROGRAM.isqir", help="the program")
    add_options(parser, "--to", "-n", "-o")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    write_result(source_of(load_program(args.program), args), args)
    return 0
