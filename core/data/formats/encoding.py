"""Finds the encoding of text, and tells text from other kinds of file."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from core.errors import BadInput

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_PIECE = 2**20
_ENDINGS = "\x1a\x00"


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The whole text, and the name of the encoding that it was in."""
    found = encoding or find_encoding(content)
    return "".join(read_lines(content, found, strict=bool(encoding))), found


def read_lines(content: bytes, encoding: str, strict: bool) -> Iterator[str]:
    """The lines, decoded as they are needed. Unless `strict`, a stray byte in a name does not stop the reading."""
    with _decoding(content, encoding, strict) as stream:
        lines = stream.readlines(_PIECE)
        lines[:1] = [line.lstrip("\ufeff") for line in lines[:1]]
        if _CONTROL.search("".join(lines).rstrip(_ENDINGS), 0, 10_000):
            raise BadInput("It is neither text nor a workbook.")
        while lines:
            lines[-1] = lines[-1].rstrip(_ENDINGS)
            yield from lines
            lines = stream.readlines(_PIECE)


def count_lines(content: bytes, encoding: str) -> int:
    with _decoding(content, encoding, strict=False) as stream:
        return sum(piece.count("\n") for piece in iter(lambda: stream.read(_PIECE), ""))


def find_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if content.isascii():
        return "utf-8"
    foreign = broken = 0
    for text in codecs.iterdecode(_pieces(content), "utf-8", "replace"):
        foreign += len(text) - len(text.encode("ascii", "ignore"))
        broken += text.count("\ufffd")
    return "utf-8" if broken <= foreign / 4 else _find_code_page(content)


@contextmanager
def _decoding(content: bytes, encoding: str, strict: bool) -> Iterator[io.TextIOWrapper]:
    try:
        stream = io.TextIOWrapper(io.BytesIO(content), encoding, "strict" if strict else "replace")
    except LookupError:
        raise BadInput(f"There is no encoding '{encoding}'.", key="encoding") from None
    try:
        yield stream
    except UnicodeError:
        raise BadInput(f"It is not {encoding} text. Name its `encoding`.", key="encoding") from None


def _pieces(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _PIECE] for start in range(0, len(content), _PIECE))


def _find_code_page(content: bytes) -> str:
    # Western text has an accent here and there, too few for a detector; other scripts have whole words of high bytes.
    if not any(re.search(rb"[\x80-\xff]{4}", piece) for piece in _pieces(content) if not piece.isascii()):
        return "latin-1" if any(byte in content for byte in b"\x81\x8d\x8f\x90\x9d") else "cp1252"
    import charset_normalizer

    words = b" ".join(re.findall(rb"[^\d\r\n,;\t]*[\x80-\xff][^\r\n,;\t]*", content[:100_000]))
    pages = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5", "cp1250", "cp1252"]
    best = charset_normalizer.from_bytes(words, cp_isolation=pages).best()
    return best.encoding if best else "latin-1"
