"""Which sheet is which table, which row its header, and which column what."""
