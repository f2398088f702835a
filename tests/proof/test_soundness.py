"""A short run of the soundness campaign."""

import pytest
from proof import mutations
from proof.soundness import ROOT, campaign, right_pairs

NAMES = ("ghz", "even_parity", "toffoli", "teleport", "gray_code", "phase_gradient", "qft_rung")


@pytest.fixture(scope="module")
def pairs():
    return right_pairs(ROOT / f"examples/{name}.qspec" for name in NAMES)


def test_no_wrong_case_is_proved_and_right_ones_are(pairs):
    counts = campaign(pairs, range(100))
    wrong = {kind for kind, truth, _ in counts if truth == "wrong"}
    assert {*mutations.FAR_OUT, "wrong norm", "wrong global sign", "gate dropped"} <= wrong
    assert counts["unchanged", "right", True] > 0
    assert counts["unchanged", "right", False] == 0


def test_the_campaign_catches_a_prover_that_skips_its_obligations(pairs, monkeypatch):
    from qinduct.smt.solver import Valid

    monkeypatch.setattr("qinduct.logic.induction.solve", lambda script, budget: Valid())
    with pytest.raises(AssertionError, match="proved, but wrong"):
        campaign(pairs, range(20))
