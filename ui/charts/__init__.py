"""Draws chart descriptions with pyqtgraph."""

import PySide6.QtWidgets  # noqa: F401 (pyqtgraph takes the Qt binding that is loaded first)
