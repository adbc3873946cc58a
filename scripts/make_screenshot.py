"""Runs the bank-teller example in the window, and saves the README's picture of its result."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from app.qt import start_qt
from ui.views.analysis import AnalysisPage
from ui.views.result import ResultView
from ui.window import MainWindow

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["SUFFICE_HOME"] = home
        start_qt(display=True)
        window = MainWindow()
        window.resize(1180, 680)
        window.show()
        window.commands.open_example("bank-teller")
        assert isinstance(window.page, AnalysisPage)
        window.page.run()
        while not any(view.is_complete for view in window.findChildren(ResultView)):
            pause = QEventLoop()
            QTimer.singleShot(200, pause.quit)
            pause.exec()
        window.grab().save(str(Path(__file__).parent.parent / "docs" / "result.png"))
        window.show_document(None)
