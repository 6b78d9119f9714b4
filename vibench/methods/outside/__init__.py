"""Solvers that run to their end in one call. The driver judges what they return."""
