"""Routes of least reduced cost, for column generation and enumeration."""
