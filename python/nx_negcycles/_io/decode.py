"""From a stream of bytes to text."""

import bz2
import codecs
import gzip
import io
import re
import zlib
from typing import BinaryIO

from .._text import brief, warn
from .base import ReadError, option

#: The most bytes in one line. GraphML and Parquet have no lines to speak of, and are exempt.
MAX_LINE = 2**20

_CHUNK = 2**16
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_LINE_END = re.compile("\r\n?")


def read_bytes(stream: BinaryIO) -> bytes:
    """All of a stream, with gzip or bzip2 undone. An endless line is refused as it arrives."""
    head = stream.read(_CHUNK)
    unpack = gzip.open if head[:2] == b"\x1f\x8b" else None
    if unpack or re.match(rb"BZh[1-9]1AY&SY", head):
        packed = io.BytesIO(head + stream.read())
        try:
            with (unpack or bz2.open)(packed) as unpacked:
                return _read_lines(unpacked.read(_CHUNK), unpacked)
        except (EOFError, OSError, zlib.error) as error:
            raise ReadError(f"the compressed data is damaged: {error}") from None
    return _read_lines(head, stream)


def _read_lines(chunk: bytes, stream: BinaryIO | io.BufferedIOBase) -> bytes:
    if is_parquet(chunk) or is_xml(chunk):
        return chunk + stream.read()
    chunks: list[bytes] = []
    length = 0  # Of the line that is still open.
    while chunk:
        ends = [end for end in (chunk.find(b"\n"), chunk.find(b"\r")) if end >= 0]
        if length + min(ends, default=len(chunk)) > MAX_LINE:
            line = len(b"".join(chunks).splitlines())
            raise ReadError(f"line {line} is longer than the limit of {MAX_LINE} bytes")
        last_end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        length = len(chunk) - last_end - 1 if ends else length + len(chunk)
        chunks.append(chunk)
        chunk = stream.read(_CHUNK)
    return b"".join(chunks)


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def is_xml(data: bytes) -> bool:
    """In any of the encodings that `decode` knows."""
    head = data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    return head.startswith((b"<?xml", b"<graphml", b"<!--"))


def decode(data: bytes, encoding: str | None) -> str:
    """The text, with every kind of line end as a newline."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ReadError("this is a spreadsheet workbook or a zip archive; save the table as CSV")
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
    text = _LINE_END.sub("\n", text.replace("\ufeff", "")).rstrip("\x1a")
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
