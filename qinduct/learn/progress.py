"""Rounds of training, with a progress bar."""

from collections.abc import Iterator

from qinduct.budget import Budget


def budget_shares(budget: Budget, rounds: int, title: str, until: float = 0.97) -> Iterator[float]:
    """Before each round, the share done: of the rounds or of the time, whichever is further on.

    The rounds may use the share ``until`` of the time that is left. There is always a first one.
    """
    start, seconds = budget.elapsed, budget.remaining * until + 1e-9
    for index in range(rounds):
        done = max(index / rounds, (budget.elapsed - start) / seconds if index else 0)
        if done >= 1:
            return
        budget.report(f"{title} [{'#' * round(20 * done):<20}] {done:.0%}")
        yield done
