"""Any text, written so that pdflatex prints it and runs none of it."""

import unicodedata

from vibench.report.formats.plain import one_line

_SPECIAL = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}",
    "`": r"\`{}", "[": "{[}", "]": "{]}", "*": "{*}",
    **{character: "\\" + character for character in "&%$#_{}"},
    "\u2264": r"$\le$", "\u2265": r"$\ge$", "\u2260": r"$\ne$", "\u2248": r"$\approx$",
    "\u00d7": r"$\times$", "\u00b1": r"$\pm$", "\u2192": r"$\to$", "\u221e": r"$\infty$",
    "\u2212": "$-$", "\u2013": "--", "\u2014": "---", "\u2018": "`", "\u2019": "'", "\u201c": "``",
    "\u201d": "''", "\u00df": r"\ss{}", "\u00f8": r"\o{}", "\u00d8": r"\O{}", "\u0142": r"\l{}",
    "\u0141": r"\L{}", "\u00e6": r"\ae{}", "\u0153": r"\oe{}", "\u00b0": r"\textdegree{}",
    "\u20ac": r"\texteuro{}", "\u00a3": r"\pounds{}", "\u00b7": r"$\cdot$", "\u00b2": "$^2$",
    "\u00b3": "$^3$",
}  # fmt: skip
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u",
    "\u0307": ".", "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip
_GREEK_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"


def escape(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", one_line(text))))
    return escaped if "--" not in text else escaped.replace("--", "-{}-").replace("--", "-{}-")


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    base, *accents = list(unicodedata.normalize("NFKD", character))
    if base.isascii() and all(accent in _ACCENTS or accent.isascii() for accent in accents):
        text = _character(base)
        for accent in accents:
            is_mark = accent in _ACCENTS
            text = f"\\{_ACCENTS[accent]}{{{text}}}" if is_mark else text + _character(accent)
        return text
    script, *_, letter = unicodedata.name(base, "? ?").replace("LAMDA", "LAMBDA").split() * 2
    if script == "GREEK" and base.islower() and "\u03b1" <= base <= "\u03c9":
        return "$o$" if letter == "OMICRON" else f"$\\{letter.lower()}$"
    if script == "GREEK" and letter.title() in _GREEK_CAPITALS.split():
        return f"$\\{letter.title()}$"
    return f"{{[U+{ord(character):04X}]}}"  # pdflatex has no glyph for it
