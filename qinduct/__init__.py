"""Synthesise quantum programs, and prove them for every size."""
