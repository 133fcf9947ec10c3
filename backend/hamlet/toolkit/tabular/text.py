"""From a file's bytes to lines of text."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, cast

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import line_error, quoted
from hamlet.toolkit.tabular.limits import MAX_BYTES, MAX_LINE_CHARACTERS, MAX_ROWS

_BLOCK_BYTES = 1 << 20
# Titles, comments and empty lines come on top of the rows.
_MAX_LINES = 2 * MAX_ROWS + 1_000
# UTF-32 first: its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What spreadsheets save in, the most widespread first.
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "mac_roman", "cp932", "gb18030", "cp949", "cp850")


@dataclass(frozen=True)
class TextFile:
    path: Path
    encoding: str
    # Empty ones included.
    n_lines: int
    # Says so if the encoding is a guess.
    warnings: tuple[str, ...] = ()

    def lines(self) -> Iterator[str]:
        """Yields the lines with their endings. Each call starts again from the top."""
        name = self.path.name
        with _open_bytes(self.path) as stream:
            # Undecodable bytes become NUL, which lets the error name their line.
            text = io.TextIOWrapper(stream, self.encoding, errors=_AS_NUL, newline="")
            lines = iter(lambda: text.readline(MAX_LINE_CHARACTERS), "")
            for number, line in enumerate(lines, start=1):
                if "\0" in line:
                    cause = f"this is not {self.encoding} text. If the file is a text table,"
                    raise line_error(name, number, f"{cause} name its encoding with --encoding.")
                if len(line) == MAX_LINE_CHARACTERS:
                    cause = f"the line is longer than {MAX_LINE_CHARACTERS:,} characters."
                    raise line_error(name, number, cause)
                if number > _MAX_LINES:
                    raise too_many_rows(name)
                yield line


_AS_NUL = "hamlet.nul"
codecs.register_error(_AS_NUL, lambda error: ("\0", cast(UnicodeDecodeError, error).end))


def open_text(path: Path, encoding: str | None = None) -> TextFile:
    """Checks the size and settles the encoding. A byte-order mark overrides `encoding`."""
    head = read_head(path)
    n_lines, not_utf8 = _survey(path)
    for mark, marked in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return TextFile(path, marked, n_lines)
    if encoding:
        return TextFile(path, known_encoding(encoding), n_lines)
    if b"\0" in head:
        return TextFile(path, _wide_encoding(path.name, head), n_lines)
    accented = [line for line in not_utf8.splitlines() if not line.isascii()][:200]
    if 2 * sum(map(_is_utf8, accented)) >= len(accented):
        return TextFile(path, "utf-8", n_lines)  # If there is damage, `lines` names its line.
    guess = _likeliest_code_page(b"\n".join(accented))
    # No line is quoted, since the first with an accent may well hold the patient's name.
    warning = (
        f"{path.name} is not UTF-8 and was read as {guess}. If names or labels come out garbled,"
        " name the encoding with --encoding."
    )
    return TextFile(path, guess, n_lines, (warning,))


def read_head(path: Path) -> bytes:
    with _open_bytes(path) as stream:
        return stream.read(4096)


def too_many_rows(file_name: str) -> InvalidInputError:
    return InvalidInputError(
        f"{file_name} has more than {MAX_ROWS:,} rows, the limit. Split it into several files."
    )


def too_large(file_name: str) -> InvalidInputError:
    return InvalidInputError(
        f"{file_name} holds more than {MAX_BYTES // 10**6:,} MB, the limit for a table."
        " Split it into several files."
    )


@contextmanager
def _open_bytes(path: Path) -> Iterator[BinaryIO]:
    try:
        with path.open("rb") as stream:
            is_gzipped = stream.read(2) == b"\x1f\x8b"
            stream.seek(0)
            yield cast(BinaryIO, gzip.GzipFile(fileobj=stream)) if is_gzipped else stream
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InvalidInputError(f"{path.name} is a damaged gzip file. Copy it again.") from error
    except OSError as error:
        raise InvalidInputError(f"{path} cannot be read: {error.strerror or error}.") from error
    except UnicodeError as error:
        raise InvalidInputError(
            f"{path.name} is not in the encoding given: {error}. Name another with --encoding."
        ) from error


def _survey(path: Path) -> tuple[int, bytes]:
    """Refuses a file past the limits. Gives its lines, and any first block that is not UTF-8."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    n_bytes = n_lines = 0
    not_utf8 = b""
    with _open_bytes(path) as stream:
        if path.stat().st_size > MAX_BYTES:
            raise too_large(path.name)
        while block := stream.read(_BLOCK_BYTES):
            n_bytes += len(block)
            n_lines += block.count(b"\n") or block.count(b"\r")
            if n_bytes > MAX_BYTES:
                raise too_large(path.name)
            if n_lines > _MAX_LINES:
                raise too_many_rows(path.name)
            try:
                decoder.decode(block, final=len(block) < _BLOCK_BYTES)
            except UnicodeDecodeError:
                not_utf8 = not_utf8 or block
    return n_lines, not_utf8


def known_encoding(encoding: str) -> str:
    try:
        b"a\0\0\0".decode(encoding, errors="replace")
    except (LookupError, ValueError) as error:
        raise InvalidInputError(
            f"--encoding {quoted(encoding)} is unknown. Examples are utf-8, cp1252 and utf-16-le."
        ) from error
    return encoding


def _wide_encoding(file_name: str, head: bytes) -> str:
    """Recognises UTF-16 without a byte-order mark: every second byte of plain text is NUL."""
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if head.index(0) > 0 and b"\n" in head[: head.index(0)]:
        return "utf-8"  # Text with damage further down, whose line `lines` will name.
    raise InvalidInputError(
        f"{file_name} is not a text file or a workbook. Save it as CSV or XLSX."
    )


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in line.decode(errors="replace")


def _likeliest_code_page(sample: bytes) -> str:
    """The most widespread code page of those that give the least garbled text."""
    from charset_normalizer.md import mess_ratio

    def garbling(encoding: str) -> float:
        try:
            return round(mess_ratio(sample.decode(encoding), maximum_threshold=1.0), 1)
        except UnicodeDecodeError:
            return float("inf")

    return min(_CODE_PAGES, key=garbling)
