"""What both window searches take and give."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from qinduct.budget import Budget
from qinduct.search.family.moves import Move
from qinduct.search.family.skeleton import Skeleton


@dataclass(frozen=True)
class Filling:
    """The moves before and after the call, and the window wire that each of its slots gets."""

    skeleton: Skeleton
    left: Sequence[Move]
    order: tuple[int, ...]
    right: Sequence[Move]

    @property
    def weight(self) -> int:
        relabelled = self.order != self.skeleton.slots
        return sum(move.weight for move in (*self.left, *self.right)) + relabelled


class Holes(Protocol):
    def filled(self, moves: int) -> Filling | None:
        """The lightest filling of exactly this many moves that lies within the limit on work."""


def lightest_fillings(
    problems: Sequence[Holes], most_moves: int, slack: int, budget: Budget
) -> list[Filling]:
    """The fillings with the fewest moves or up to ``slack`` more, the lightest first."""
    found: list[Filling] = []
    for moves in range(most_moves + 1):
        for problem in problems:
            budget.check()
            if filling := problem.filled(moves):
                found.append(filling)
        slack -= bool(found)
        if slack < 0:
            break
    return sorted(found, key=lambda filling: filling.weight)
