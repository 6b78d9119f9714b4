"""The line search and the inner solver, which several lineages use."""
