"""The ladder of bounds for the PRP."""
