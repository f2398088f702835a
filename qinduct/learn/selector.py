"""Operator selection, after Lee and Nam: which gates does a target's cheapest circuit use?"""

import math
from collections.abc import Iterator

import numpy as np

from qinduct.budget import Budget
from qinduct.learn.features import Model, feature_count, features_of, known_moves, order_for
from qinduct.learn.network import fit
from qinduct.learn.policy import random_walks
from qinduct.learn.progress import budget_shares
from qinduct.search.circuit import paulis
from qinduct.search.circuit.attempt import Attempt
from qinduct.search.circuit.exhaustive import meet
from qinduct.search.circuit.frontier import Frontier
from qinduct.search.circuit.meeting import Meeting
from qinduct.search.circuit.problem import GUIDE_SHARE, Step, Strategy
from qinduct.search.circuit.rankers import PauliSpread
from qinduct.search.circuit.task import Array, run

# The search starts with the gates above the first probability, and widens to each next one.
_THRESHOLDS = (0.5, 0.2, 0.08, 0.03)
_LONGEST_STEPS = (0.01, 0.1)
_TABLE = 8_000_000
_FROM_TABLE, _SOLVED = 1500, 500
_EPOCHS, _BATCH = 12, 8192


class Selector(Model):
    """Adds searches over the likely gates alone, which reach deeper in the same time."""

    @property
    def shape(self) -> tuple[int, int]:
        return 2 * feature_count(self.qubits, len(self.moves)), len(self.names)

    def chances(self, attempt: Attempt, positions: Array) -> dict[str, float]:
        """The probability that the task needs each of the model's gates."""
        task = attempt.task
        spread = PauliSpread(task, attempt.moves)
        undone = paulis.conjugated(task.operator.conj().T, paulis.generator_matrices(task.qubits))
        features = _features(
            spread, spread.start, undone[None].astype(np.float32), order_for(positions)
        )
        return dict(zip(self.names, self.network.probabilities(features)[0].tolist(), strict=True))

    def strategies(self, attempt: Attempt) -> list[Strategy]:
        positions = self.positions(attempt)
        if positions is None:
            return []
        by_name = self.chances(attempt, positions)
        chances = np.array([by_name[self.moves[position].name] for position in positions])
        sizes = dict.fromkeys(int((chances >= threshold).sum()) for threshold in _THRESHOLDS)
        likeliest = np.argsort(-chances, kind="stable")
        return [
            _widening(
                attempt, [np.sort(likeliest[:size]) for size in sizes if 0 < size < len(chances)]
            )
        ]


def _widening(attempt: Attempt, choices: list[Array]) -> Strategy:
    """Give each choice of moves some time, and then each some more. The full search goes on too."""
    meetings = (
        attempt.meeting_over(attempt.moves_among(attempt.moves[i] for i in chosen), stored=False)
        for chosen in choices
    )
    searches = [
        meet(attempt, meeting, by_cost=attempt.additive, drafts=True) for meeting in meetings
    ]
    for longest in _LONGEST_STEPS:
        for search in searches:
            for step in search:
                # An even share: a wrong choice finds nothing, and the beams are soon as deep.
                yield Step(GUIDE_SHARE * step.seconds)
                if step.seconds > longest:
                    break


def train_selector(attempt: Attempt, examples: int, seed: int, budget: Budget) -> Selector:
    """Train on a cheapest circuit of each of many distinct unitaries. The task is the identity."""
    rng, moves = np.random.default_rng(seed), attempt.moves
    names = list(dict.fromkeys(move.name for move in moves))
    uses = np.array([[move.name == name for name in names] for move in moves])
    spread, table = (
        PauliSpread(attempt.task, moves),
        attempt.meeting.forward.grow_to(_TABLE >> moves.qubits // 2),
    )
    seen, features, labels = set[int](), [], []
    rounds = -(-examples // (_FROM_TABLE + _SOLVED))
    for _ in budget_shares(budget, rounds, "Finding cheapest circuits", until=0.6):
        fresh = dict(_cheapest_words(attempt, table, rng))
        words = [word for key, word in fresh.items() if key not in seen]
        seen.update(fresh)
        if words:
            features.append(
                _features(spread, *_views(spread, words), np.arange(len(moves))).astype(np.float16)
            )
            labels += [uses[word].any(axis=0) for word in words]
    inputs, wanted = np.concatenate(features), np.array(labels)
    del features
    order = rng.permutation(len(wanted))
    unseen, known = order[: max(1, len(order) // 20)], order[len(order) // 20 :]

    def batches() -> Iterator[tuple[Array, Array, float]]:
        steps = max(_EPOCHS * len(known) // _BATCH, 60)
        for done in budget_shares(budget, steps, "Training the selector"):
            rows = rng.choice(known, min(_BATCH, 8 * len(known)))
            yield inputs[rows].astype(np.float32), wanted[rows], done

    network = fit(batches(), seed)
    right = (network.logits(inputs[unseen].astype(np.float32)) > 0) == wanted[unseen]
    return Selector(moves.qubits, known_moves(moves, moves.qubits), network, float(right.mean()))


def _cheapest_words(
    attempt: Attempt, table: Frontier, rng: np.random.Generator
) -> Iterator[tuple[int, list[int]]]:
    """Fingerprints with their lightest words: from the table, then of random longer circuits."""
    moves, weights = attempt.moves, sorted(table.layers)[1:]
    for weight in rng.choice(weights, _FROM_TABLE):
        row = int(rng.integers(len(table.layers[weight].keys)))
        yield int(table.layers[weight].keys[row]), table.word(weight, row)
    length = 2 * math.ceil(table.reached / moves.weights[0])
    # Each gate is drawn equally often, but less so the more that it costs.
    shares = (
        np.array([sum(other.name == move.name for other in moves) for move in moves])
        * moves.weights**2.0
    )
    walks = np.array(
        [chosen for chosen, _ in random_walks(moves, _SOLVED, length, rng, 1 / shares)]
    ).T
    for walk in walks:
        within = moves.weights[walk].cumsum() <= table.reached * rng.uniform(1.2, 2)
        goal = run(moves.circuit(walk[within]), table.states(0))
        backward = Frontier(attempt.meeting.backward.space, goal, table.resources).grow_to(2000)
        for word in Meeting(table, backward).sweep(table.next_weight + backward.next_weight + 1, 1):
            if word:
                yield int(backward.layers[0].keys[0]), word


def _views(spread: PauliSpread, words: list[list[int]]) -> tuple[Array, Array]:
    """What each word, and what its inverse, makes of the generators."""
    sides = []
    for undo in (False, True):
        views = np.repeat(spread.start, len(words), axis=0)
        for step in range(max(map(len, words))):
            rows = [row for row, word in enumerate(words) if step < len(word)]
            chosen = np.array([words[row][-1 - step if undo else step] for row in rows])
            views[rows] = spread.moved(views[rows], chosen, undo)
        sides.append(views)
    return sides[0], sides[1]


def _features(spread: PauliSpread, done: Array, undone: Array, order: Array) -> Array:
    return np.hstack([features_of(spread, views, order)[0] for views in (done, undone)])
