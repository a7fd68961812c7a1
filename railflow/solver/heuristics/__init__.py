"""Primal heuristics: ways to find and improve a plan in whole lots."""
