"""Matches names and designations in spite of letter case, spacing and alphabet."""

import re
import unicodedata
from collections.abc import Collection

_HOMOGLYPHS = str.maketrans("АВЕКМНОРСТУХ×*,", "ABEKMHOPCTYXXX.")
_TO_CYRILLIC = str.maketrans("ABEKMHOPCTXaeopcyx", "АВЕКМНОРСТХаеорсух")


def fold_designation(text: str) -> str:
    """Upper case, no spaces, Latin for Cyrillic homoglyphs, X for ×, and a decimal point."""
    return "".join(text.split()).upper().translate(_HOMOGLYPHS)


def in_one_alphabet(word: str) -> str:
    """A Russian word with Cyrillic for the Latin letters that look the same."""
    return word.translate(_TO_CYRILLIC) if re.search("[А-я]", word) else word


def fold_name(text: str) -> str:
    """One spelling for any letter case or form of accent, and for spaces, hyphens and "_"."""
    composed = unicodedata.normalize("NFC", text)
    return "_".join(composed.replace("-", " ").replace("_", " ").casefold().split())


def find_name(name: str, known: Collection[str]) -> str | None:
    """The name itself, or else the only known one that `fold_name` makes the same."""
    if name in known:
        return name
    matches = [choice for choice in known if fold_name(choice) == fold_name(name)]
    return matches[0] if len(matches) == 1 else None
