"""Detects the encoding of a text file. All input is decoded here."""

import codecs
import re
from pathlib import Path

from geomgen._support.events import warn
from geomgen.errors import SpecError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In cp1252 an accented letter sits among plain ones, and × between digits. Russian has neither.
_WESTERN = re.compile(rb"[A-Za-z][\xb2\xb3\xc0-\xff]|[\xc0-\xff][A-Za-z]|\d ?\xd7 ?\d")
_RUSSIAN = re.compile(rb"(?<![A-Za-z\xc0-\xff])(?!\xd7 ?\d)[\xc0-\xff]+(?![A-Za-z\xc0-\xff])")


def read_text(path: Path, max_bytes: int) -> str:
    """UTF-8, UTF-16, cp1251 or cp1252, with every line ending as a newline."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            raw = file.read(max_bytes + 1) if size <= max_bytes else b""
    except OSError as error:
        raise SpecError(f"{path} cannot be read: {error.strerror}.") from None
    if max(size, len(raw)) > max_bytes:
        raise SpecError(f"{path.name} is larger than the limit of {max_bytes / 1e6:g} MB.")
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise SpecError(f"{path.name} is a workbook or an archive, not text. Save it as CSV.")
    encoding = _encoding(raw, path.name)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        raise SpecError(
            f"{path.name} is not text in {encoding} (byte {error.start}). Save it as UTF-8."
        ) from None
    if "\0" in text:
        raise SpecError(f"{path.name} is not a text file.")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")


def _encoding(raw: bytes, name: str) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    sample = raw[:4000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > len(sample) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        _refuse_damaged_utf_8(raw, name)
        return _code_page(raw, name)
    return "utf-8"


def _refuse_damaged_utf_8(raw: bytes, name: str) -> None:
    """Text in a code page hardly ever forms UTF-8's sequences by chance."""
    text = raw.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) - broken > 2 * broken:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise SpecError(f"{name} is UTF-8, but line {line} holds text in another encoding.")


def _code_page(raw: bytes, name: str) -> str:
    western, russian = len(_WESTERN.findall(raw)), len(_RUSSIAN.findall(raw))
    page = "cp1251" if russian > western else "cp1252"
    if min(western, russian) * 4 > max(western, russian):
        warn(
            f"{name} could be cp1251 or cp1252, and was read as {page}. Save it as UTF-8.",
            "encoding",
        )
    return page
