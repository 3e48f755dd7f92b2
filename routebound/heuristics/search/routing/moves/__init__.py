"""The changes to a plan: ruin and recreate, and those that strings cannot make."""
