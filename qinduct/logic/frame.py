"""How each register is cut into single qubits and runs of m qubits."""

from dataclasses import dataclass, replace

from qinduct.linear import Linear, fixed
from qinduct.logic.wires import CutsRun, Piece, Wires
from qinduct.spec.model import Register


@dataclass(frozen=True, slots=True)
class Frame:
    """Registers at ``size``, which is m + K or a plain number.

    A register with k runs has k + 1 gaps around them. ``margins`` holds the fewest single qubits
    for each gap; those left over go to the top gap or to the bottom one.
    """

    registers: tuple[Register, ...]
    margins: tuple[tuple[int, ...], ...]
    spare_on_top: bool = True
    least_offset: int = 0
    only_size: int | None = None

    @staticmethod
    def open(registers: tuple[Register, ...]) -> "Frame":
        return Frame(registers, tuple((0,) * (r.width.slope + 1) for r in registers))

    @staticmethod
    def at(registers: tuple[Register, ...], n: int) -> "Frame":
        return Frame(registers, ((0,),) * len(registers), only_size=n)

    @property
    def size(self) -> Linear:
        if self.only_size is not None:
            return fixed(self.only_size)
        needed = [
            -((register.width.offset - sum(margin)) // register.width.slope)
            for register, margin in zip(self.registers, self.margins, strict=True)
            if register.width.slope
        ]
        return Linear(1, max([self.least_offset, *needed]))

    @property
    def gaps(self) -> list[list[int]]:
        """The number of single qubits in each gap of each register."""
        result, size = [], self.size
        for register, margin in zip(self.registers, self.margins, strict=True):
            gaps = list(margin)
            gaps[-1 if self.spare_on_top else 0] += register.width.at_size(size).offset - sum(gaps)
            result.append(gaps)
        return result

    @property
    def wires(self) -> Wires:
        runs = [
            is_run
            for gaps in self.gaps
            for index, gap in enumerate(gaps)
            for is_run in [True] * (index > 0) + [False] * gap
        ]
        return tuple(Piece(slot, is_run) for slot, is_run in enumerate(runs))

    def widened(self, cut: CutsRun) -> "Frame":
        """A frame in which the position that cut a run lies between two pieces."""
        gaps = self.gaps
        runs = [(r, g) for r, own in enumerate(gaps) for g in range(len(own) - 1)]
        register, gap = runs[sum(piece.is_run for piece in self.wires[: cut.slot])]
        gap += cut.from_top
        margins = [list(margin) for margin in self.margins]
        margins[register][gap] = gaps[register][gap] + cut.depth
        return replace(self, margins=tuple(map(tuple, margins)))

    def evened(self, bottom: int, top: int) -> "Frame":
        """Every register that has a run, with these bottom and top margins."""
        margins = (own if len(own) == 1 else (bottom, *own[1:-1], top) for own in self.margins)
        return replace(self, margins=tuple(margins))
