"""The result as plain text."""

from simstudy.cli._gof._text._report import as_text, title

__all__ = ["as_text", "title"]
