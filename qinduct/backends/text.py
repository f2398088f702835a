"""The layout of generated source."""

import textwrap
from collections.abc import Iterable

COLUMNS = 88


def comment(marker: str, text: str) -> list[str]:
    """Comment lines. No character of ``text`` can end the comment."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    # Python takes "coding:" in a leading comment for the file's encoding.
    printable = printable.replace("coding:", "coding :").replace("coding=", "coding =")
    return [f"{marker} {line}" for line in textwrap.wrap(printable, COLUMNS - len(marker) - 1)]


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}".rstrip() for line in lines]


def joined(sections: Iterable[list[str]], blank_lines: int = 1) -> str:
    gap = "\n" * (blank_lines + 1)
    return gap.join("\n".join(lines) for lines in sections if lines) + "\n"
