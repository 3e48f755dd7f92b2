"""Metaheuristics in numba: the papers' methods, and our own search."""
