"""The one exception family for bad input."""

from dataclasses import dataclass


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
    """Input that qinduct cannot accept: the place, the cause and a way out."""

    def __init__(self, cause: str, place: Place | None = None, hint: str | None = None) -> None:
        super().__init__(cause, place, hint)
        self.cause, self.place, self.hint = cause, place, hint

    def __str__(self) -> str:
        place = self.place
        lines = [f"{place}: {self.cause}" if place else self.cause]
        if place and place.source_line is not None:
            lines.append(f"    {place.source_line.expandtabs(1)}")
            if place.column:
                lines.append(f"    {' ' * (place.column - 1)}^")
        if self.hint:
            lines.append(f"  {self.hint}")
        return "\n".join(lines)
