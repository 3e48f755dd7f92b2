"""Experiments: instances x methods x seeds, saved run by run."""
