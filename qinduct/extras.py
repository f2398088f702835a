"""Optional dependencies, and what to say when one is missing."""

from importlib.util import find_spec

from qinduct.errors import QinductError


def require(extra: str, *modules: str) -> None:
    """Raise with the install command of ``extra`` unless every module can be imported."""
    for module in modules:
        if find_spec(module) is None:
            raise QinductError(
                f"This needs the package '{module}', which is not installed.",
                hint=f'In a clone of qinduct, run: pip install ".[{extra}]"',
            )
