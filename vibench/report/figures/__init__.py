"""From records to coordinates, and from those to figures."""
