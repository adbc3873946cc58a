"""Draws chart descriptions with pyqtgraph."""
