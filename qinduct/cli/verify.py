"""``qinduct verify``: prove a program against a spec."""

import argparse
from pathlib import Path

from qinduct.api.synthesis import DEFAULT_SECONDS
from qinduct.api.verification import verify_within
from qinduct.cli.options import Commands, add_command, add_options
from qinduct.cli.output import budget_from, deliver
from qinduct.cli.proof_output import add_proof_options, write_proof


def add_parser(commands: Commands) -> None:
    parser = add_command(
        commands,
        "verify",
        "Prove a program for every n, or show a counterexample.",
        "qinduct verify ripple_adder.qspec cuccaro.isqir --explain",
        "qinduct verify qft.qspec textbook_qft.isqir --proof-dir proof",
    )
    parser.add_argument("spec", type=Path, metavar="SPEC", help="a .qspec file")
    parser.add_argument("program", type=Path, metavar="PROGRAM", help="an .isqir file")
    add_options(parser, "--json", "--timeout", "--seed", timeout=DEFAULT_SECONDS)
    add_proof_options(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    report = verify_within(args.spec, args.program, budget_from(args))
    write_proof(args, report)
    return deliver(report, args)
