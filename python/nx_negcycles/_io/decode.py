"""From bytes to text."""

import codecs
import re

from .._text import brief, warn
from .base import ReadError, option

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def decode(data: bytes, encoding: str | None) -> str:
    """The text, with every kind of line end as a newline."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ReadError(f"{option('encoding')}: unknown encoding {brief(encoding)}") from None
    except UnicodeDecodeError as error:
        text = _as_code_page(data, encoding, error)
    except UnicodeError as error:
        raise ReadError(f"the file is not valid {encoding}: {error}") from None
    # Files that were joined have byte-order marks in the middle, and DOS ends a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ReadError(f"line {line} holds a NUL; if the file is text, give {option('encoding')}")
    return text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its digits and separators.
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) > max(len(data[:4096]) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    return declared[1].decode() if declared and b"16" not in declared[1] else None


def _as_code_page(data: bytes, encoding: str | None, error: UnicodeDecodeError) -> str:
    line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
    problem = f"line {line} is not valid {encoding or 'UTF-8'}"
    # Among valid UTF-8, another reading would give one label two spellings.
    is_mixed = not data.decode("utf-8", "ignore").isascii()
    if encoding or is_mixed or "\ufffd" in (text := data.decode("cp1252", "replace")):
        raise ReadError(f"{problem}; name the file's encoding with {option('encoding')}") from None
    if "\0" not in text:
        warn(f"{problem}, so the file is read as Windows-1252; {option('encoding')} changes that")
    return text
