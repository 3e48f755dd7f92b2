"""Models and bounds for the PRP."""
