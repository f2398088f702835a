"""ISQIR: recursive programs that denote one circuit for each size."""
