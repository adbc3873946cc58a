"""The window and the PDF."""
