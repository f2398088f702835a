"""Exact integer expressions as SMT-LIB formulas, and the one door to Z3."""
