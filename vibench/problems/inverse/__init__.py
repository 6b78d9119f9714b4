"""Inverse and feasibility problems."""
