"""Names for generated text that differ from each other and from a language's own."""

import re
import unicodedata
from collections.abc import Iterable


class Names:
    """Hands out each name once.

    >>> names = Names(["lambda"])
    >>> [names.identifier(wanted) for wanted in ("lambda", "ψ", "2 qubits", "psi")]
    ['lambda_', 'psi', 'q2_qubits', 'psi_']
    """

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self.taken = set(reserved)

    def fresh(self, wanted: str) -> str:
        name, attempt = wanted, 0
        while name in self.taken:
            attempt += 1
            name = f"{wanted}_{attempt if attempt > 1 else ''}"
        self.taken.add(name)
        return name

    def identifier(self, wanted: str) -> str:
        return self.fresh(ascii_word(wanted))


def ascii_word(text: str) -> str:
    """The text as ASCII letters, digits and underscores, with a letter first."""

    def spelled(character: str) -> str:
        words = unicodedata.name(character, "").lower().split()
        if words[:1] == ["greek"] or words == ["dagger"]:
            return words[-1]
        return "" if unicodedata.combining(character) else character

    letters = "".join(map(spelled, unicodedata.normalize("NFKD", text)))
    word = re.sub(r"[^A-Za-z0-9_]+", "_", letters).lstrip("_")
    return word if word[:1].isalpha() else f"q{word}"
