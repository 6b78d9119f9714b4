"""Games and market equilibria."""
