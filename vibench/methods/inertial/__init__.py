"""Extragradient-type methods with inertia or an anchor, as today's papers compare against them."""
