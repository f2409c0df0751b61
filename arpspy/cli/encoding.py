"""Output to a stream whose encoding lacks θ or ′, such as a redirected log on Windows."""

import codecs
import io
import re
import sys
import unicodedata

HANDLER = "arpspy-transliterate"
SYMBOLS = {
    "′": "'", "−": "-", "–": "-", "×": "x", "·": ".", "°": "deg", "±": "+-",
    "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "√": "sqrt", "∂": "d", "λ": "lambda",
}  # fmt: skip


def tolerate_narrow_encodings() -> None:
    codecs.register_error(HANDLER, _transliterate)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(errors=HANDLER)


def _transliterate(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_in_ascii, error.object[error.start : error.end])), error.end


def _in_ascii(character: str) -> str:
    """Decomposition takes accents off letters, and makes superscripts and subscripts plain."""
    parts = unicodedata.normalize("NFKD", character)
    return "".join(_spell(part) for part in parts if not unicodedata.combining(part))


def _spell(character: str) -> str:
    if character in SYMBOLS or character.isascii():
        return SYMBOLS.get(character, character)
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, ""))
    if not greek:
        return "?"
    return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
