"""Tables as text, LaTeX and HTML."""
