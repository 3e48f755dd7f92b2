"""The three papers' methods, as they were published."""
