"""Traffic equilibria."""
