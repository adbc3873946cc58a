"""Says what the window is waiting for while a kernel compiles."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLabel, QMainWindow

from core import compiling


class CompileNotice(QLabel):
    """It lies over the end of the menu bar, so that no button moves as it comes and goes."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__(compiling.MESSAGE, window)
        self.hide()
        timer = QTimer(self, interval=200)
        timer.timeout.connect(self._follow)
        timer.start()

    def _follow(self) -> None:
        self.setVisible(compiling.under_way.is_set())
        if self.isVisible():
            width = self.sizeHint().width()
            self.setGeometry(self.window().width() - width, 0, width, self.fontMetrics().height() + 8)
            self.raise_()
