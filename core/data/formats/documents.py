"""Names the kinds of file that hold no table."""

import re
from typing import NoReturn

from core.errors import BadInput

_SIGNATURES = {
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a", b"II*\x00", b"MM\x00*"),
    "a compressed archive": (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ"),
    "a database": (b"SQLite format 3",),
}
_OPENINGS = {
    "a rich-text document": r"\{\\rtf",
    "JSON": r'\s*(?:\[\s*)?\{\s*"|\s*\[\s*[\["]|\s*\[(?:[ ]*\n|(?:\s*[-+\d.eE]+\s*,){2}[-+\d.eE,\s]*(?:\]\s*)?\Z)',
    "a web page or XML": r"(?i:\s*<(?:\?xml|!doctype|html|table|svg))",
}


def refuse(kind: str, unlike: str = "not a table") -> NoReturn:
    raise BadInput(f"It is {kind}, {unlike}. Save the data as CSV or a workbook, or paste the cells.")


def check_bytes(content: bytes) -> None:
    if content.startswith(b"%PDF-"):
        refuse("a PDF document")
    for kind, signatures in _SIGNATURES.items():
        if content.startswith(signatures):
            refuse(kind, "which is neither text nor a workbook")


def check_text(opening: str) -> None:
    for kind, pattern in _OPENINGS.items():
        if re.match(pattern, opening):
            refuse(kind)
