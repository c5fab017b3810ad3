"""What processes print: write it as UTF-8, and read it in whichever encoding another program has used."""

import codecs
import io
import re
import sys
from pathlib import Path

#: An error handler for decoding UTF-8, since one log may mix that with a code page.
IN_A_CODE_PAGE = "paretoscope.code_page"
#: Windows programs write in the ANSI code page, and cmd.exe in the console's.
_CODE_PAGES = ("mbcs", "oem") if sys.platform == "win32" else ("cp1252", "cp850")
_USUAL_SIGNS = "°±×·€–‘’“…"
SNIFFED_BYTES = 2000


def print_as_utf8() -> None:
    """Windows would write to a file or a pipe in its code page, which lacks Greek letters and many names."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _likelihood(word: str) -> float:
    """How much of it is letters or usual signs. In the wrong code page, a letter is mostly a rare sign."""
    unit = re.search(r"(?:(?:^|[^a-z])[mcdk]?[ms][²³]|°[CF])(?![a-z])", word)
    return sum(sign.isalpha() or sign in _USUAL_SIGNS for sign in word) + bool(unit)


def _in_a_code_page(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    data, start = error.object, error.start
    # In the code pages of East Asia, a letter's second byte may be a plain one.
    found = re.compile(rb"[\x80-\xff]+[@-~]?").match(data, start)
    end = found.end() if found else error.end
    before = data[max(0, start - 3) : start].decode("ascii", "ignore")
    readings = [data[start:end].decode(page, "replace") for page in _CODE_PAGES]
    return max(readings, key=lambda reading: _likelihood(before + reading)), end


codecs.register_error(IN_A_CODE_PAGE, _in_a_code_page)


def wide_encoding(head: bytes) -> str:
    """The kind of UTF-16 in a file that begins like this, as Windows programs write it; else empty."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16-le" if head.startswith(codecs.BOM_UTF16_LE) else "utf-16-be"
    even, odd = head[:SNIFFED_BYTES:2].count(0), head[1:SNIFFED_BYTES:2].count(0)
    if abs(even - odd) > len(head[:SNIFFED_BYTES]) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def tail(path: Path, size: int = 1500) -> str:
    """The end of a text file; empty if it is gone."""
    try:
        with path.open("rb") as file:
            wide = wide_encoding(file.read(SNIFFED_BYTES))
            start = file.seek(max(0, path.stat().st_size - size) // 2 * 2)
            data = file.read(size + 1)
    except OSError:
        return ""
    if wide:
        text = data.decode(wide, "replace")
    else:
        # The cut may have gone through a letter.
        text = re.sub(rb"^[\x80-\xbf]{1,3}" if start else b"^", b"", data).decode(errors=IN_A_CODE_PAGE)
    return text.replace("\r\n", "\n").strip("\0\ufeff").strip()
