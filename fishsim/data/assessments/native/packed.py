"""Undoing the compression of a file, whatever its name says."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path

from fishsim.data.tables.decoding import read_bytes
from fishsim.errors import FishsimError

_OPENERS: dict[bytes, Callable[[io.BytesIO], io.BufferedIOBase]] = {
    b"\x1f\x8b": lambda packed: gzip.GzipFile(fileobj=packed),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ\x00": lzma.LZMAFile,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
# R compresses its own files, and a user may gzip them again.
_MOST_LAYERS = 2


def unpacked(path: Path, limit: int) -> bytes:
    """Return a file's bytes without gzip, bzip2 or xz. No more than `limit` bytes are ever unpacked."""
    return decompressed(read_bytes(path, limit=limit), path, limit)


def decompressed(content: bytes, path: Path, limit: int) -> bytes:
    for _ in range(_MOST_LAYERS):
        opener = next((opener for start, opener in _OPENERS.items() if content.startswith(start)), None)
        if opener is None:
            break
        try:
            with opener(io.BytesIO(content)) as stream:
                content = stream.read(limit + 1)
        except (OSError, EOFError, MemoryError, zlib.error, lzma.LZMAError) as error:
            cause = "The compressed file is damaged or cut short."
            raise FishsimError(cause, "Copy or save it again.", file=path) from error
        if len(content) > limit:
            cause = f"Unpacked, the file is larger than {limit / 1e6:.3g} MB."
            raise FishsimError(cause, "Check that it is the right one.", file=path)
    if content.startswith((*_OPENERS, _ZSTD)):
        cause = "The file is compressed with zstd, or more than twice."
        raise FishsimError(cause, "Save it uncompressed, or with gzip, bzip2 or xz.", file=path)
    return content
