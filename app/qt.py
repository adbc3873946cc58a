"""Starts Qt, with or without a display."""

import os
import sys
from typing import TYPE_CHECKING

from core.errors import BadInput

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication


def start_qt(display: bool) -> "QApplication":
    has_display = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))) or sys.platform != "linux"
    if display and not has_display:
        raise BadInput("There is no display to open the window on. To run a study without one: suffice run STUDY")
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise BadInput(f"Qt could not be loaded: {error}. Install that system library.") from None
    from ui.theme import load_fonts

    application = QApplication.instance()
    if not isinstance(application, QApplication):
        application = QApplication(["suffice"] if display else ["suffice", "-platform", "offscreen"])
    application.setApplicationName("Suffice")
    load_fonts()
    return application
