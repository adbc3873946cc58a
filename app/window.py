"""Opens the window."""

import logging
import signal
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path

from app.qt import start_qt
from core.files import user_folder


def open_window(study: Path | None) -> int:
    application = start_qt(display=True)
    from ui.window import MainWindow
    from ui.worker import keep_responsive

    log = RotatingFileHandler(user_folder("logs") / "suffice.log", maxBytes=2**20, backupCount=1, encoding="utf-8")
    logging.basicConfig(handlers=[log], format="%(asctime)s %(levelname)s %(message)s")
    window = MainWindow()
    sys.excepthook = lambda _kind, error, _trace: window.show_error(error)
    signal.signal(signal.SIGINT, lambda *_: window.close())
    keep_responsive(window)
    window.show()
    if study is not None:
        window.commands.open(study)
    return application.exec()
