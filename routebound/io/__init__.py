"""Reading and writing: benchmark formats and our JSON, planners' tables, and distances from a road server."""
