"""A bound for many customers or periods: each customer keeps its own calendar, and pays a concave cost for a drop."""
