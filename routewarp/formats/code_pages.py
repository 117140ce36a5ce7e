"""The code page of text that is not Unicode."""

import re
from itertools import islice

WESTERN = "cp1252"
# Those that spreadsheets save. Each rarer one that chardet may choose makes it wrong more often on a few names.
LATIN = (WESTERN, "cp1250", "iso8859-2", "cp1254")
OTHER_SCRIPTS = ("cp1251", "koi8-r", "cp866", "cp1253", "cp932", "euc-jp", "gb18030", "big5", "cp949")
WESTERN_ODDS = 1.25  # On a name or two the Latin code pages score alike, and this one is the most common.
SAMPLED_CELLS = 2000
SAMPLED_BYTES = 1_000_000

_CELL = re.compile(rb"[^,;\t\r\n]+")
_CUBIC_METRES = re.compile(rb"(?<![A-Za-z\x80-\xff])m\xb3(?![A-Za-z\x80-\xff])")  # Or else it passes for Polish.
_BEYOND_ASCII = re.compile(r"[^\x00-\x7f]")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]{2,}")


def checked_code_page(name: str) -> str:
    """A name that a user gave. The cause reads on from it."""
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        raise ValueError("is not a code page such as cp1250, cp1251 or cp932") from None
    return name


def guess_code_page(data: bytes) -> str:
    """The likeliest one, by Python's name."""
    import chardet

    sample = _sample(data)
    candidates = (*LATIN, *OTHER_SCRIPTS)
    guesses = chardet.detect_all(sample, ignore_threshold=True, include_encodings=candidates, compat_names=False)
    scores = {(guess["encoding"] or "").replace("_", "-"): guess["confidence"] for guess in guesses}
    scores[WESTERN] = scores.get(WESTERN, 0) * WESTERN_ODDS
    for name in sorted(scores, key=lambda name: -scores[name]):
        try:
            text = sample.decode(name)
        except (UnicodeError, LookupError):
            continue
        if name in LATIN:
            return WESTERN if text == sample.decode(WESTERN, "replace") else name
        if _has_words_of_its_own(text):
            return name
    return WESTERN


def _sample(data: bytes) -> bytes:
    """The cells that are not ASCII, as a sheet's numbers would drown them."""
    lines = (line for line in data.splitlines() if not line.isascii())
    cells = (cell[0] for line in lines for cell in _CELL.finditer(line) if not cell[0].isascii())
    return _CUBIC_METRES.sub(b"", b" ".join(islice(cells, SAMPLED_CELLS))[:SAMPLED_BYTES])


def _has_words_of_its_own(text: str) -> bool:
    """Accents that are misread as another script stand alone, or in the middle of Latin words."""
    words = [word for word in _WORD.findall(text) if not re.search("[A-Za-z]", word)]
    return 2 * sum(map(len, words)) > len(_BEYOND_ASCII.findall(text))
