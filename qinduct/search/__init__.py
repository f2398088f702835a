"""Proposes programs and circuits."""
