"""Users' names as identifiers that other programs' input files can hold."""

import re
import unicodedata
from collections.abc import Iterable

_TRANSLITERATIONS = "a b v g d e e zh z i y k l m n o p r s t u f kh ts ch sh shch - y - e yu ya"
_CYRILLIC = dict(zip("абвгдеёжзийклмнопрстуфхцчшщъыьэюя", _TRANSLITERATIONS.split(), strict=True))
_LATIN = str.maketrans(
    {letter: sound.strip("-") for letter, sound in _CYRILLIC.items()}
    | {letter.upper(): sound.strip("-").capitalize() for letter, sound in _CYRILLIC.items()}
)


class SafeNames:
    """`names["Опора 1"]` is "Opora_1": ASCII letters, digits and "_", with a letter first.

    A name always gets the same identifier. No two identifiers are equal even with case ignored,
    and none is one of `reserved`: a clash gets "_2", "_3" and so on, within `max_length`.
    """

    def __init__(self, max_length: int = 60, reserved: Iterable[str] = ()) -> None:
        self._max_length = max_length
        self._taken = {word.upper() for word in reserved}
        self._given: dict[str, str] = {}
        self._clashes: dict[str, int] = {}

    def __getitem__(self, name: str) -> str:
        if name not in self._given:
            self._given[name] = self.fresh(name)
        return self._given[name]

    def spell(self, name: str) -> str:
        """The name in the format's letters, never empty. Override it where more are allowed."""
        spelt = unicodedata.normalize("NFKD", unicodedata.normalize("NFC", name).translate(_LATIN))
        plain = "".join(letter for letter in spelt if not unicodedata.combining(letter))
        stem = "_".join(re.findall("[A-Za-z0-9]+", plain)) or "name"
        return stem if stem[0].isalpha() else f"n{stem}"

    def fresh(self, name: str) -> str:
        """A new identifier on every call, for what an exporter adds of its own."""
        stem = found = self.spell(name)[: self._max_length].rstrip()
        while found.upper() in self._taken:
            count = self._clashes[stem.upper()] = self._clashes.get(stem.upper(), 1) + 1
            found = f"{stem[: self._max_length - len(str(count)) - 1]}_{count}"
        self._taken.add(found.upper())
        return found


def one_line(text: str, max_length: int = 100) -> str:
    """For a comment: printable characters only, so that it cannot end the line early."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:max_length])
