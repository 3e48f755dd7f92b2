"""Whatever uses both the heuristics and the models."""
