"""Numbers as Fortran writes them, which other parsers cut short without a word."""

import re

_D_EXPONENT = re.compile(r"(?<![^\s,;\"])([+-]?[\d.]+)[dDqQ]([+-]?\d+)(?![^\s,;\"])")
_BARE_EXPONENT = re.compile(r"(?<![^\s,;\"])([+-]?\d*\.\d+)([+-]\d{3})(?![^\s,;\"])")
_REPEAT = re.compile(r"(?<![^\s,])([1-9]\d{0,3})\*([+-]?[\d.][^\s,]*)")


def plain_numbers(text: str) -> str:
    """4.0D+01 and 1.0-100 with an E, and the list-directed 3*0.0 written out."""
    if "*" in text:
        joint = ", " if "," in text else " "
        text = _REPEAT.sub(lambda found: joint.join([found[2]] * int(found[1])), text)
    if re.search(r"[\d.][dDqQ+-]", text):
        text = _BARE_EXPONENT.sub(r"\1E\2", _D_EXPONENT.sub(r"\1E\2", text))
    return text
