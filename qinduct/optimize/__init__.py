"""Cutting CX gates: partitioning, numerical instantiation and seeded resynthesis."""
