"""Read a user's text file, however it was saved."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path

from . import limits
from .errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What spreadsheets save. Among all encodings, a rare one often fits a short text better than the right one.
_CODE_PAGES = [*(f"cp{number}" for number in (874, 932, 949, 950, 1250, 1251, 1253, 1255, 1256)), "gb18030"]


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        limits.check(path.stat().st_size, limit, f"bytes in {path.name}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    with suppress(UnicodeDecodeError):
        data.decode("utf-8")
        return "utf-8"
    # Western text has its accents one or two at a time, and is too short on them to be detected.
    words = re.findall(rb"(?:[\x80-\xff][@-~]?)+", data[:1_000_000])
    if sum(sum(byte > 127 for byte in word) > 2 for word in words) <= len(words) / 5:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def decode(data: bytes) -> tuple[str, str]:
    """The text with plain line ends, and the code page if one had to be guessed (else "")."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError("this is not text in an encoding that can be recognized: save it as UTF-8") from None
    if "\0" in text:
        raise InputError("this is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return unicodedata.normalize("NFC", text), "" if encoding.startswith("utf") else encoding
