"""Hypothesis-amplitude logic: the prover. It trusts nothing that the search computed."""
