"""Reading users' files as they were saved, and writing ours whole or not at all."""

import os
import tempfile
from pathlib import Path

from qinduct.errors import Place, QinductError


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the file's content, refusing one of more than ``limit`` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise QinductError(f"Cannot read the file: {error.strerror}.", Place(str(path))) from None
    if len(content) > limit:
        raise QinductError(f"The file is larger than {limit} bytes.", Place(str(path)))
    return content


def read_text(path: Path, limit: int) -> str:
    """Return the file's text with ``\\n`` line ends."""
    return read_bytes(path, limit).decode("utf-8-sig").replace("\r\n", "\n")


def write_file(path: Path, content: str | bytes) -> None:
    """Replace ``path`` in one step, so that an existing file is never left half-written."""
    descriptor, scratch = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    with os.fdopen(descriptor, "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
    os.replace(scratch, path)
