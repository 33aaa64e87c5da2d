"""Turn bytes into text, and text into names."""

import codecs
import re
import unicodedata
from pathlib import Path

from tiebenefits.schemas.checks.findings import Findings
from tiebenefits.schemas.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages look like when read as Western Windows: a run of accents, or a symbol inside a word.
_NOT_WESTERN = re.compile(r"[¡-ÿ]{4}|[A-Za-z][‚ƒ„†‡ˆ‰‹›˜¡-¨¬¯±¶¸¹¼-¿]+[A-Za-z]|[a-z][ŠŒŽŸ]|[a-z][À-Þ][a-z]|\ufffd")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad")) | dict.fromkeys(
    map(ord, "\u00a0\u202f\u2009"), " "
)
_LINE_BREAK = re.compile(r"\s*[\r\n\t]\s*")


def check_size(size: int, limit: int, source: str, advice: str = "") -> None:
    if size > limit:
        raise InputError(Problem(f"is {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB.{advice}", source))


def read_bytes(path: Path, source: str, limit: int, advice: str = "") -> bytes:
    try:
        check_size(path.stat().st_size, limit, source, advice)
        return path.read_bytes()
    except OSError as error:
        raise unreadable(error, source) from None


def unreadable(error: OSError, source: str) -> InputError:
    advice = " If another program has it open, close it." if isinstance(error, PermissionError) else ""
    return InputError(Problem(f"cannot be read: {error.strerror or error}.{advice}", source))


def decode(data: bytes, source: str, code_page: str | None, findings: Findings) -> str:
    """Unicode is recognised by itself. Anything else is in `code_page`, or else must look like Western Windows."""
    encoding = _unicode_form(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or re.search(rb"\xc3[\x80-\xbf]", data):
            row = data[: error.start].decode(encoding, "replace").count("\n") + 1
            raise InputError(Problem("mixes encodings or is damaged. Save it again as UTF-8.", source, row)) from None
        text = _from_code_page(data, source, code_page, findings)
    text = text.rstrip("\x1a")
    if "\0" in text:
        raise InputError(Problem("is not a text file, or is damaged. Save it again as UTF-8.", source))
    return text


def _unicode_form(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    return "utf-8"


def _from_code_page(data: bytes, source: str, code_page: str | None, findings: Findings) -> str:
    try:
        text = data.decode(code_page or "cp1252", "replace")
    except ValueError:
        text = "\ufffd"
    odd = re.search("\ufffd", text) if code_page else _NOT_WESTERN.search(text)
    if odd and "\0" not in text:
        advice = "Save it as UTF-8, or name its code page with `encoding` under [reading]."
        message = f"its encoding is neither UTF-8 nor {code_page or 'Western Windows'}. {advice}"
        raise InputError(Problem(message, source, text.count("\n", 0, odd.start()) + 1, value=_word(text, odd.start())))
    if accent := re.search(r"[^\x00-\x7f]", text):
        findings.note(f"read as {code_page or 'cp1252'}, which gives {_word(text, accent.start())!r}.", source)
    return text


def _word(text: str, position: int) -> str:
    separators = r'[,;\t\r\n"]'
    before, after = text[max(position - 20, 0) : position], text[position : position + 20]
    return re.split(separators, before)[-1] + re.split(separators, after)[0]


def tidy(text: str) -> str:
    """Remove the differences that nobody can see on the screen."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE)
    text = text.strip()
    return text if text.isprintable() else _LINE_BREAK.sub(" ", text)


def key(name: str) -> str:
    """A name without its case, spacing and punctuation, so that `Capacity (MW)` matches `capacity_mw`."""
    return "".join(filter(str.isalnum, tidy(name).casefold()))
