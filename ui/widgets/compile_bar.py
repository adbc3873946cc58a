"""Says what the window is waiting for while a kernel compiles."""

from PySide6.QtCore import QTimer

from core import compiling
from ui.widgets.basics import Note, label


class CompileBar(Note):
    def __init__(self) -> None:
        super().__init__("action", label(compiling.MESSAGE))
        self.hide()
        timer = QTimer(self, interval=200)
        timer.timeout.connect(lambda: self.setVisible(compiling.under_way.is_set()))
        timer.start()
