"""The one exception family for bad input."""

from collections.abc import Iterable
from dataclasses import dataclass

_SHOWN_COLUMNS = 100


@dataclass(frozen=True, slots=True)
class Place:
    """Where in a user's file something is. Lines and columns count from 1."""

    file: str
    line: int | None = None
    column: int | None = None
    source_line: str | None = None

    def __str__(self) -> str:
        return ":".join(str(part) for part in (self.file, self.line, self.column) if part)


class QinductError(ValueError):
    """Input that qinduct cannot accept: the place, the cause and a way out.

    ``cause`` and ``hint`` are sentences. ``place`` has a ``file``, ``line`` and ``column``. Both
    ``hint`` and ``place`` may be None.
    """

    def __init__(self, cause: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(cause, place, hint)
        self.cause, self.place, self.hint = cause, place, hint

    def __str__(self) -> str:
        place = self.place
        lines = [f"{place}: {self.cause}" if place else self.cause]
        if place and place.source_line:
            lines += _excerpt(place.source_line, place.column)
        if self.hint:
            lines.append(f"  {self.hint}")
        return "\n".join(lines)


def did_you_mean(word: str, known: Iterable[str], otherwise: str | None = None) -> str | None:
    """A hint that names the known word nearest to ``word``, or ``otherwise`` if none is near.

    >>> did_you_mean("Regsters", ["gates", "registers"])
    "Did you mean 'registers'?"
    """
    from difflib import get_close_matches

    by_lower_case = {name.lower(): name for name in known if name != word}
    near = get_close_matches(word.lower()[:_SHOWN_COLUMNS], by_lower_case, n=1)
    return f"Did you mean '{by_lower_case[near[0]]}'?" if near else otherwise


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "gate"), counted(2, "gate")
    ('1 gate', '2 gates')
    """
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _excerpt(line: str, column: int | None) -> list[str]:
    """The part of a line around a column, free of control characters, above a caret."""
    start = (column or 0) - _SHOWN_COLUMNS // 2 if (column or 0) > _SHOWN_COLUMNS else 0
    shown = "".join(c if c.isprintable() else " " for c in line[start : start + _SHOWN_COLUMNS])
    before, after = "..." * (start > 0), "..." * (len(line) > start + _SHOWN_COLUMNS)
    text = f"    {before}{shown}{after}"
    return [text, f"    {' ' * (len(before) + column - start - 1)}^"] if column else [text]
