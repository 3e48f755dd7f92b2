"""Instances as solvers see them: numbers in place of names."""
