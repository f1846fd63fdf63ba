"""From a file to its bytes, within limits that are checked as they arrive."""

import bz2
import gzip
import io
import re
import zlib
from typing import BinaryIO

from .base import ReadError
from .refusals import refuse_binary

#: The most bytes in one line of a text table. XML, JSON and binary formats are exempt.
MAX_LINE = 2**20
#: Compressed data may expand to this many times its size, or to `_ALWAYS_ALLOWED` bytes.
MAX_EXPANSION = 200
_ALWAYS_ALLOWED = 2**24

_CHUNK = 2**16


def read_bytes(stream: BinaryIO) -> bytes:
    """All of a stream, with gzip or bzip2 undone."""
    head = stream.read(_CHUNK)
    unpack = gzip.open if head[:2] == b"\x1f\x8b" else None
    if unpack or re.match(rb"BZh[1-9]1AY&SY", head):
        packed = io.BytesIO(head + stream.read())
        try:
            with (unpack or bz2.open)(packed) as unpacked:
                return _read_chunks(unpacked.read(_CHUNK), unpacked, packed)
        except (EOFError, OSError, zlib.error) as error:
            raise ReadError(f"the compressed data is damaged: {error}") from None
    return _read_chunks(head, stream, None)


def check_expansion(size: int, packed_size: int) -> None:
    if size > max(_ALWAYS_ALLOWED, MAX_EXPANSION * packed_size):
        raise ReadError(
            f"the data expands to more than the limit of {MAX_EXPANSION} times its compressed "
            "size; if that is intended, unpack it or save it as plain text first"
        )


def _read_chunks(
    chunk: bytes, stream: BinaryIO | io.BufferedIOBase, packed: BinaryIO | None
) -> bytes:
    refuse_binary(chunk)
    has_lines = not (is_parquet(chunk) or is_zip(chunk) or is_xml(chunk) or is_json(chunk))
    data = io.BytesIO()
    length = 0  # Of the line that is still open.
    while chunk:
        ends = [end for end in (chunk.find(b"\n"), chunk.find(b"\r")) if end >= 0]
        if has_lines and length + min(ends, default=len(chunk)) > MAX_LINE:
            line = 1 + max(map(data.getvalue().count, (b"\n", b"\r")))
            raise ReadError(f"line {line} is longer than the limit of {MAX_LINE} bytes")
        last_end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        length = len(chunk) - last_end - 1 if ends else length + len(chunk)
        data.write(chunk)
        if packed:
            check_expansion(data.tell(), packed.tell())
        chunk = stream.read(_CHUNK)
    return data.getvalue()


def is_parquet(data: bytes) -> bool:
    return data.startswith(b"PAR1\x15")


def is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def is_xml(data: bytes) -> bool:
    return _opening(data).startswith((b"<?xml", b"<graphml", b"<gexf", b"<!--"))


def is_json(data: bytes) -> bool:
    """A label such as ``[1]`` may begin an edge list too, but a list of numbers is no graph."""
    return re.match(rb'[\[{]\s*["\[{]|(\{\s*\}|\[\s*\])\s*$', _opening(data)) is not None


def _opening(data: bytes) -> bytes:
    """The first characters, in any of the encodings that mark themselves."""
    return data[:1024].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
