"""Settings and fixtures for every test."""

import os
import sysconfig
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from qinduct.cli.main import main

ROOT = Path(__file__).parent.parent

# Threads of the matrix library would fight over the cores with pytest's workers.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.setdefault("QINDUCT_CACHE", str(ROOT / ".pytest_cache" / "qinduct"))
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
os.environ["MPLBACKEND"] = "Agg"
# Commands that tests start run this checkout's code too, and so share its compiled kernels.
os.environ["PYTHONPATH"] = str(ROOT)
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs ``qinduct`` with the given arguments in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        return Outcome(code, *capsys.readouterr())

    return run
