"""``--explain`` and ``--proof-dir``, which synth and verify share."""

import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from qinduct.errors import Place, QinductError
from qinduct.files import write_file

if TYPE_CHECKING:
    from qinduct.api.report import Report


def add_proof_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--explain", action="store_true", help="print the derivation rule by rule")
    parser.add_argument(
        "--proof-dir", type=Path, metavar="DIR", help="write the proof's obligations as SMT-LIB"
    )


def write_proof(args: argparse.Namespace, report: "Report") -> None:
    if args.explain and report.explanation:
        # Standard output is taken if the command writes a program or JSON there.
        is_taken = args.json or ("to" in args and not args.output)
        print(report.explanation, file=sys.stderr if is_taken else sys.stdout, flush=True)
    if args.proof_dir and report.explanation:
        try:
            args.proof_dir.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            place, hint = Place(str(args.proof_dir)), "Give --proof-dir another folder."
            raise QinductError(f"Cannot make the folder: {error.strerror}.", place, hint) from None
        for name, script in report.obligations.items():
            write_file(args.proof_dir / name, script)
        write_file(args.proof_dir / "derivation.txt", report.explanation + "\n")
