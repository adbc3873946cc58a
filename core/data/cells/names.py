"""Compares names and labels as a person would."""

import unicodedata


def fold(text: str) -> str:
    """`text` without the differences that a person would not notice or mean."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().replace("_", " ").split())
