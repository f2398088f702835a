"""Rows of cells, from CSV in its dialects or from columns of text."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from qinduct.errors import Place, QinductError
from qinduct.formats import limits

# These start like a comment, which would hide the rest of their row.
_SPREADSHEET_ERROR = re.compile(r"#(n/a\b|name\?|(div/0|value|ref|num|null)!)", re.I)


class Row(NamedTuple):
    cells: list[str]
    place: Place

    def at(self, cell: str) -> Place:
        """The place of the first cell with this text."""
        line = self.place.source_line or ""
        return Place(self.place.file, self.place.line, line.find(cell) + 1 or None, line)


def content_lines(text: str, file: str) -> list[tuple[str, Place]]:
    """The lines that hold more than a comment or separators, without their comments."""
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        content = re.split(r"#|%|//|```", line, maxsplit=1)[0]
        if fault := _SPREADSHEET_ERROR.match(line, len(content)):
            raise QinductError(
                f"A cell holds the spreadsheet error {fault[0].upper()}.",
                Place(file, number, fault.start() + 1, line),
                "Mend its formula, and export again.",
            )
        if content.strip(' \t,;"') and not re.fullmatch(r'\s*"?sep=."?\s*', content, re.I):
            lines.append((content, Place(file, number, None, line)))
            if len(lines) > limits.TARGET_LINES:
                raise QinductError(
                    f"The file has more than {limits.TARGET_LINES} lines.", Place(file)
                )
    return lines


def delimited(lines: list[tuple[str, Place]]) -> Iterator[list[Row]]:
    """The rows under each delimiter that most lines hold, likeliest first."""
    for delimiter in ";\t,":
        if 2 * sum(delimiter in line for line, _ in lines) < len(lines):
            continue
        try:
            rows = [
                Row(
                    [
                        cell.strip()
                        for cell in next(
                            csv.reader([line], delimiter=delimiter, skipinitialspace=True)
                        )
                    ],
                    place,
                )
                for line, place in lines
            ]
        except csv.Error:
            continue
        for row in rows:
            while row.cells and not row.cells[-1]:
                row.cells.pop()
        margin = min(
            next((i for i, cell in enumerate(row.cells) if cell), 0)
            for row in rows[len(rows) // 2 :]
        )
        yield [
            Row(row.cells if any(row.cells[:margin]) else row.cells[margin:], row.place)
            for row in rows
            if row.cells
        ]
