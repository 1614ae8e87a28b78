"""The text of a file whose encoding is marked, evident or a legacy code page."""

import codecs
import re
from contextlib import suppress

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
    (codecs.BOM_UTF8,): "utf-8-sig",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gb18030", "cp950", "cp949", "mac_roman", "cp850")
_DEGREES = re.compile(r"[\d \[(,;\t](?:[°º] ?[CF]\b|℃)")
_SAMPLE = 100_000


def decode(data: bytes) -> tuple[str, str | None]:
    """The text with plain line ends, and its code page if that had to be guessed. It raises a UnicodeDecodeError."""
    known, guess = next((name for marks, name in _MARKS.items() if data.startswith(marks)), _unmarked(data)), None
    try:
        text = data.decode(known or "utf-8")
    except UnicodeDecodeError:
        if known or _is_mostly_utf8(data):
            raise
        text = data.decode(guess := _code_page(data), errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\0"), guess


def is_in_doubt(text: str) -> bool:
    """Whether text has letters that another code page would spell otherwise. The symbols of units do not count."""
    return bool(re.search(r"[^\x00-\x7f°º℃²³·\xa0]", text))


def _unmarked(data: bytes) -> str | None:
    """The UTF-16 encoding of bytes that have no byte-order mark, known by the zero in each digit or Latin letter."""
    even, odd = (data[k:_SAMPLE:2].count(0) / (len(data[k:_SAMPLE:2]) or 1) for k in (0, 1))
    return "utf-16-le" if odd > 0.5 > 5 * even else "utf-16-be" if even > 0.5 > 5 * odd else None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode(errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count("\N{REPLACEMENT CHARACTER}")


def _code_page(data: bytes) -> str:
    """The code page that gives the least gibberish, among those that make sense of any degree signs."""
    from charset_normalizer import from_bytes

    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:200])
    texts = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            texts[name] = sample.decode(name)
    names = [name for name, text in texts.items() if _DEGREES.search(text)] or list(texts)
    if not is_in_doubt(texts[names[0]]):
        return names[0]
    matches = from_bytes(sample[:_SAMPLE], cp_isolation=names, preemptive_behaviour=False, threshold=1.0)
    chaos = {name: match.chaos for match in matches for name in match.could_be_from_charset}
    return min(names, key=lambda name: round(chaos.get(name, 1.0), 1))
