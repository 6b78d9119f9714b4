"""Complementarity problems, and the classic VIs on simple sets."""
