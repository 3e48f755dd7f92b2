"""The rungs of column generation and branching."""
