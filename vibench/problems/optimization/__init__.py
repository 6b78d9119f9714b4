"""Convex programs, as separable VIs."""
