"""Time, memory and gates of ``qinduct synth`` for each family among the examples.

    python benchmarks/families.py [FOLDER] [--runs 5] [--plot docs/images/families.png]

Each figure is of a whole process, and the median of the runs.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

from qinduct import load_spec, parse_program
from qinduct.isqir.costs import gate_counts

EXAMPLES = Path(__file__).parents[1] / "examples"
COMMAND = [str(Path(sys.executable).with_name("qinduct")), "synth", "--json"]


class Row(NamedTuple):
    name: str
    seconds: float
    search: float
    proof: float
    megabytes: float
    gates: int | None
    verdict: str


def run_once(path: Path) -> tuple[float, float, dict[str, Any]]:
    """Seconds, peak megabytes and the report."""
    start = time.perf_counter()
    with subprocess.Popen(
        [*COMMAND, str(path)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return time.perf_counter() - start, usage.ru_maxrss / 1024, json.loads(output)


def measured(path: Path, runs: int) -> Row:
    seconds, megabytes, reports = zip(*(run_once(path) for _ in range(runs)), strict=True)
    search, proof = (
        statistics.median(report.get("seconds", {}).get(part, 0) for report in reports)
        for part in ("search", "proof")
    )
    report, gates = reports[0], None
    if "program" in report:
        gates = gate_counts(parse_program(report["program"]).routine, 8).total()
    verdict = report["proof"] or report["status"]
    return Row(path.stem, statistics.median(seconds), search, proof, max(megabytes), gates, verdict)


def plot(rows: list[Row], path: Path) -> None:
    from matplotlib.figure import Figure

    rows = sorted(rows, key=lambda row: row.seconds)
    figure = Figure(figsize=(7, 0.8 + 0.2 * len(rows)), layout="constrained")
    axes, left = figure.subplots(), [0.0] * len(rows)
    for label, colour, widths in (
        ("start-up and output", "#bbbbbb", [r.seconds - r.search - r.proof for r in rows]),
        ("search", "#0969da", [row.search for row in rows]),
        ("proof, with loading Z3", "#1a7f37", [row.proof for row in rows]),
    ):
        axes.barh([row.name for row in rows], widths, left=left, label=label, color=colour)
        left = [a + b for a, b in zip(left, widths, strict=True)]
    axes.set(xlabel="seconds, whole process", ylim=(-1, len(rows)))
    axes.tick_params(labelsize=8)
    axes.legend(loc="lower right")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=EXAMPLES)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--plot", type=Path)
    args = parser.parse_args()
    print("| Family | Seconds | Search | Proof | Peak MB | Gates at n = 8 | Proved for |")
    print("|---|---:|---:|---:|---:|---:|---|")
    rows = []
    for path in sorted(args.folder.glob("*.qspec")):
        if load_spec(path).first is not None:
            rows.append(row := measured(path, args.runs))
            times = " | ".join(f"{value:.2f}" for value in row[1:4])
            print(f"| {row.name} | {times} | {row.megabytes:.0f} | {row.gates} | {row.verdict} |")
    seconds = [row.seconds for row in rows]
    print(f"\nMedian {statistics.median(seconds):.2f} s, longest {max(seconds):.2f} s.")
    if args.plot:
        plot(rows, args.plot)


if __name__ == "__main__":
    main()
