"""Opens examples in the window, and saves the manual's pictures of them."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEventLoop, QTimer

from app.qt import start_qt
from ui.diagram.items import Chosen
from ui.diagram.page import DiagramPage
from ui.views.analysis import AnalysisPage
from ui.views.fit import FitPage
from ui.views.page import Place
from ui.views.result import ResultView
from ui.window import MainWindow


def save_when(is_ready: Callable[[], object], window: MainWindow, name: str) -> None:
    was_ready = False
    while not was_ready:
        was_ready, pause = bool(is_ready()), QEventLoop()
        QTimer.singleShot(500, pause.quit)
        pause.exec()
    window.grab().save(str(Path(__file__).parent.parent / "docs" / name))
    window.show_document(None)


def main() -> None:
    start_qt(display=True)
    window = MainWindow()
    window.resize(1180, 680)
    window.show()
    window.commands.open_example("bank-teller")
    assert isinstance(window.study.page, AnalysisPage)
    window.study.page.run()
    save_when(lambda: any(view.is_complete for view in window.findChildren(ResultView)), window, "result.png")

    window.resize(1180, 760)
    window.commands.open_example("help-desk")
    window.study.go(Place("fit", "service"))
    save_when(lambda: isinstance(window.study.page, FitPage) and window.study.page.report(), window, "fitting.png")

    window.commands.open_example("critical-care")
    diagram = window.study.page
    assert isinstance(diagram, DiagramPage)
    diagram.choose(Chosen("intermediate"))
    diagram.toggle_test()
    save_when(lambda: diagram.trial, window, "network.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["SUFFICE_HOME"] = home
        main()
