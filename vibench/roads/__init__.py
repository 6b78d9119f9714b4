"""Road networks with fixed demand: link costs, shortest paths, and flows on paths."""
