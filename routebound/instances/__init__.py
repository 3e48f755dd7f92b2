"""Problem data, plans, the checker, file formats and generators."""
