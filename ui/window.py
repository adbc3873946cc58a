"""The main window: the start page, or an open study.

It is on screen before numpy, pydantic and pyqtgraph have loaded, so this module, the menus and the start page import
what needs those only when it is used.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QUndoGroup
from PySide6.QtWidgets import QMainWindow

import resources
from core.files import STUDY_SUFFIX
from ui import keyboard, preferences, theme
from ui.commands import StudyCommands
from ui.menus import Menus
from ui.start import StartPage
from ui.widgets.basics import clear, column, panel
from ui.widgets.compile_notice import CompileNotice
from ui.widgets.pane import Pane

if TYPE_CHECKING:
    from ui.document import Document
    from ui.views.page import Place
    from ui.views.study import StudyView


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        theme.load_fonts()
        super().__init__()
        self.setWindowIcon(QIcon(str(resources.FOLDER / "icon.svg")))
        self.setAcceptDrops(True)
        self.setMinimumSize(980, 560)
        self.resize((self.screen().availableSize() - QSize(20, 40)).boundedTo(QSize(1280, 860)))
        self.study: StudyView | None = None
        self.commands, self.histories = StudyCommands(self), QUndoGroup(self)
        self._menus, self._centre = Menus(self), column()
        keyboard.bind(self)
        self.setCentralWidget(panel(self._centre))
        CompileNotice(self)
        self.show_document(None)
        theme.apply(preferences.theme())  # Last, or a widget would be styled again for each parent that it gains.

    @property
    def document(self) -> "Document | None":
        return self.study.document if self.study else None

    def show_document(self, document: "Document | None", place: "Place | None" = None) -> None:
        """Close the open study without asking, and show `document` at `place`, or else the start page."""
        closing, self.study = self.study, None
        clear(self._centre)
        if closing is not None:
            self.histories.removeStack(closing.document.history)
            closing.end()
        self._menus.set_study_open(document is not None)
        if document is None:
            self.pane = Pane()
            self._centre.addWidget(self.pane)
            self.pane.show_page(StartPage(self.commands))
        else:
            from ui.views.study import StudyView

            self.study = StudyView(document, self.commands.save_whole)
            self.pane = self.study.pane
            self._centre.addWidget(self.study)
            self.histories.addStack(document.history)
            self.histories.setActiveStack(document.history)
            document.changed.connect(self._show_title)
            self.study.begin(place)
        self._show_title()

    def finish_typing(self) -> None:
        """Take up what is being typed in a field, which would otherwise wait until the focus moves."""
        if (focused := self.focusWidget()) is not None:
            focused.clearFocus()
            focused.setFocus()

    def paste(self) -> None:
        if study := self._some_study():
            study.paste()

    def take_file(self, path: Path) -> None:
        """Use a dropped file as what it seems to be: a study, a model or data."""
        if path.suffix.lower() in (STUDY_SUFFIX, ".toml"):
            self.commands.open(path)
        elif study := self._some_study():
            study.take_file(path)

    def focusNextPrevChild(self, is_forward: bool) -> bool:
        keyboard.order_as_laid_out(self.study or self.pane)
        return (self.focusWidget() is None and keyboard.enter(self.pane)) or super().focusNextPrevChild(is_forward)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.take_file(next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self.study:
            self.study.notice_outside_edits()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.commands.close())

    def _some_study(self) -> "StudyView | None":
        if self.study is None:
            self.commands.new()
        return self.study

    def _show_title(self) -> None:
        if document := self.document:
            self.setWindowTitle(f"{document.path.name if document.path else document.study.setup.title}[*] – Suffice")
            self.setWindowModified(document.is_modified)
        else:
            self.setWindowModified(False)
            self.setWindowTitle("Suffice")
