"""`search` for the PRP."""
