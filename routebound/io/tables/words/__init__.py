"""What the words, units and periods in tables mean."""
