"""A file's bytes, whatever its compression, up to a limit."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from pathlib import Path

MAX_BYTES = 2**28
_MAX_DECODER_BYTES = 2**27


def read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        content = _read_limited(file)
    try:
        content = content if len(content) > MAX_BYTES else _unpack(content)
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise ValueError(f"the compressed file is truncated or damaged ({error})") from None
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file holds more than the limit of {MAX_BYTES >> 20} MiB of text")
    return content


def _unpack(content: bytes) -> bytes:
    if content.startswith(b"\x1f\x8b"):
        return _read_limited(gzip.GzipFile(fileobj=io.BytesIO(content)))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", content):
        return _read_limited(bz2.BZ2File(io.BytesIO(content)))
    return _unxz(content) if content.startswith(b"\xfd7zXZ\0") else content


def _read_limited(file: io.BufferedIOBase) -> bytes:
    content = io.BytesIO()
    while content.tell() <= MAX_BYTES and (block := file.read(1 << 20)):
        content.write(block)
    return content.getvalue()


def _unxz(packed: bytes) -> bytes:
    """Unlike `lzma.open`, this can refuse a header that asks for gigabytes of dictionary."""
    content = b""
    while packed and len(content) <= MAX_BYTES:
        decoder = lzma.LZMADecompressor(memlimit=_MAX_DECODER_BYTES)
        content += decoder.decompress(packed, MAX_BYTES + 1 - len(content))
        if not decoder.eof and len(content) <= MAX_BYTES:
            raise EOFError("it ends too early")
        packed = decoder.unused_data.lstrip(b"\0")
    return content
