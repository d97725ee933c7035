"""Fetch a file's bytes within the limits of size, and find the encoding of its text."""

import codecs
import gzip
import io
import re
import sys
import zlib
from pathlib import Path

from simstudy.datafile._errors import DataFileError

MAX_BYTES = 1_000_000_000
MAX_ROWS = 10_000_000

_PROBE = 65_536
# The mark of UTF-32 begins with that of UTF-16, so it must be tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "cp874", "cp850", "mac_roman"),
)
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r\f\x1a\x1b"))
_READABLE = "Save the data as CSV, plain text, xlsx or Parquet."


def fetch(source: str) -> bytes:
    """Read a path, or standard input for "-", and unpack it if it is gzipped."""
    data = _read_standard_input() if source == "-" else _read_path(Path(source))
    if data.startswith(b"\x1f\x8b"):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (OSError, EOFError, zlib.error) as error:
            raise DataFileError(f"the gzip file is damaged ({error}).") from None
    check_bytes(len(data))
    if not data or data.isspace():
        raise DataFileError("the file is empty.")
    return data


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise DataFileError(
            f"the file holds more than the limit of {MAX_BYTES / 1e6:,.0f} MB. "
            "Save the one column that you need to a file of its own."
        )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise DataFileError(
            f"the file has {rows:,} rows, and the limit is {MAX_ROWS:,}. Test a part of it."
        )


def _read_path(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise DataFileError("this is a folder. Name one file in it.")
        check_bytes(path.stat().st_size)
        with path.open("rb") as stream:
            return stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise DataFileError(f"{(error.strerror or 'cannot be read').lower()}.") from None


def _read_standard_input() -> bytes:
    if sys.stdin is None or sys.stdin.isatty():
        raise DataFileError("nothing is piped in. Pipe the data in, or name a file.")
    return sys.stdin.buffer.read(MAX_BYTES + 1)


def as_utf8(data: bytes, expected: str | None = None) -> bytes:
    """Re-encode text as UTF-8, and refuse what is not text.

    Digits are the same in every code page, so a wrong guess can garble names but no value.
    `expected` is a name that the text should hold, which decides between code pages.
    """
    encoding = _marked_encoding(data) or _unmarked_utf16(data[:_PROBE])
    if encoding is None:
        _refuse_binary(data[:_PROBE])
        try:
            data.decode()
        except UnicodeDecodeError:
            encoding = _code_page(data[:_PROBE], expected)
        else:
            return data
    data = data.decode(encoding, errors="replace").encode()
    _refuse_binary(data[:_PROBE])
    return data


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(probe: bytes) -> str | None:
    even, odd = (probe[start::2].count(0) / (len(probe) / 2) for start in (0, 1))
    if max(even, odd) > 0.7 and min(even, odd) < 0.1:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(probe: bytes) -> None:
    # Fixed-width exports pad text with NULs, so those alone count only when they dominate.
    nuls = probe.count(0)
    others = len(probe) - len(probe.translate(None, _CONTROLS)) - nuls
    if others > 0.02 * len(probe) or nuls > 0.5 * len(probe) or probe.startswith(b"%PDF-"):
        raise DataFileError(f"this is a binary file of a kind that cannot be read. {_READABLE}")


def _code_page(probe: bytes, expected: str | None) -> str:
    if expected and not expected.isascii():
        for encoding in ("utf-8", *_CODE_PAGES):
            if expected.casefold() in probe.decode(encoding, errors="replace").casefold():
                return encoding

    # Lone accented letters are too few to tell code pages apart, and this one is the commonest.
    if not re.search(rb"[\x80-\xff]{3}", probe):
        return "cp1252"

    from charset_normalizer import from_bytes

    telling = b"\n".join(line for line in probe.splitlines() if not line.isascii())
    best = from_bytes(telling, cp_isolation=["utf_8", *_CODE_PAGES]).best()
    return "cp1252" if best is None else best.encoding
