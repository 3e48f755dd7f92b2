"""Matheuristics: whatever uses both the heuristics and HiGHS."""
