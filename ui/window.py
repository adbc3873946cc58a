"""The main window: the start page, or a study's tree beside one of its pages."""

from collections.abc import Callable
from pathlib import Path
from typing import Literal

from PySide6.QtCore import QEvent, QSize, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent, QIcon, QUndoGroup
from PySide6.QtWidgets import QMainWindow, QSizePolicy, QSplitter, QWidget

import resources
from core.errors import BadInput
from core.models.kinds import ExampleSection
from core.results.result import Report
from core.study.store import SUFFIX
from ui import preferences, theme
from ui.commands import StudyCommands
from ui.diagram.page import DiagramPage
from ui.document import Document
from ui.exporting import Format, export_report
from ui.menus import Menus
from ui.run_control import RunControl
from ui.views.analysis import AnalysisPage
from ui.views.data import DataPage
from ui.views.fit import FitPage
from ui.views.input import input_page
from ui.views.model import ModelPage
from ui.views.overview import AnalysesPage, StudyPage
from ui.views.page import Context, Page, Place, places
from ui.views.run_bar import RunBar
from ui.views.start import StartPage
from ui.views.tree import StudyTree
from ui.widgets.basics import Note, button, clear, column, fill, label, panel, row
from ui.widgets.errors import error_note
from ui.worker import Job

PAGES: dict[str, Callable[[Context, Place], Page]] = {
    "study": StudyPage,
    "data": DataPage,
    "input": input_page,
    "fit": FitPage,
    "model": ModelPage,
    "diagram": DiagramPage,
    "analyses": AnalysesPage,
    "analysis": AnalysisPage,
}


_PARENTS: dict[str, Literal["model", "analyses"]] = {"diagram": "model", "analysis": "analyses"}


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        theme.apply(preferences.theme())
        self.setWindowIcon(QIcon(str(resources.FOLDER / "icon.svg")))
        self.setAcceptDrops(True)
        self.setMinimumSize(980, 560)
        self.resize((self.screen().availableSize() - QSize(20, 40)).boundedTo(QSize(1280, 860)))
        self.context: Context | None = None
        self.page: Page | None = None
        self._came_from: Place | None = None
        self.commands, self.histories = StudyCommands(self), QUndoGroup(self)
        self._menus = Menus(self)

        self.tree, self._run_bar = StudyTree(), RunBar(self._cancel)
        self.tree.chosen.connect(self.go)
        self._banner, self._centre = column(), column()
        splitter = QSplitter(childrenCollapsible=False, handleWidth=1)
        splitter.addWidget(self.tree)
        splitter.addWidget(panel(column(self._banner, self._centre, spacing=0)))
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([240, 1000])
        body = column(splitter, self._run_bar, spacing=0)
        body.setStretch(0, 1)
        self.setCentralWidget(panel(body))
        self.show_document(None)

    @property
    def document(self) -> Document | None:
        return self.context.document if self.context else None

    def show_document(self, document: Document | None, place: Place | None = None) -> None:
        """Close the open study without asking, and show `document` at `place`, or else the start page."""
        self._close_document()
        self.tree.setVisible(document is not None)
        self._menus.set_study_open(document is not None)
        if document is None:
            self._set_centre(StartPage(self.commands))
            self.setWindowModified(False)
            self.setWindowTitle("Suffice")
            return
        runs = RunControl(document)
        self.context = Context(
            document,
            runs,
            self.go,
            self._visit,
            self._advance,
            self.show_message,
            self.show_error,
            self.export,
            self.commands.save_whole,
        )
        self.histories.addStack(document.history)
        self.histories.setActiveStack(document.history)
        document.changed.connect(self._refresh)
        runs.progressed.connect(self._run_bar.show_progress)
        runs.failed.connect(self._run_failed)
        answers = [each for kind in ("analysis", "fit") for each in places(document) if each.kind == kind]
        self.go(place or (answers[0] if answers else Place("data")))
        if isinstance(self.page, AnalysisPage) and self.page.wizard and document.study.setup.model:
            self.page.wizard.skip_to_run()

    def go(self, place: Place) -> None:
        assert self.context is not None
        if self.page is not None:
            self.page.leave()
        if place.kind not in ("input", "fit"):
            self._came_from = None
        self.page = PAGES[place.kind](self.context, place)
        self._set_centre(self.page)
        self._refresh()

    def finish_typing(self) -> None:
        """Take up what is being typed in a field, which would otherwise wait until the focus moves."""
        if (focused := self.focusWidget()) is not None:
            focused.clearFocus()
            focused.setFocus()

    def paste(self) -> None:
        if isinstance(page := self._page_for(Place("data")), DataPage):
            page.paste()

    def take_file(self, path: Path) -> None:
        """Use a dropped file as what it seems to be: a study, a model or data."""
        if path.suffix.lower() in (SUFFIX, ".toml"):
            self.commands.open(path)
        elif isinstance(page := self._page_for(Place("model" if path.suffix == ".py" else "data")), ModelPage):
            page.use_python(path)
        elif isinstance(page, DataPage):
            page.add_file(path)

    def export_study(self, kind: Format) -> None:
        """Every analysis that has a result, or else what the page has to report."""
        if self.document and self.page:
            workspace = self.document.workspace
            names = [each.name for each in workspace.study.setup.analyses if each.name in workspace.results]
            self.export(kind, workspace.report(names) if names else self.page.report())

    def export(self, kind: Format, report: Report | None) -> None:
        try:
            if path := export_report(self, report, kind):
                opener = button("Open", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(path)))
                self.show_message(f"Exported to {path}", opener)
        except BadInput as error:
            self.show_error(error)

    def forget_runs(self) -> None:
        if self.document is not None:
            self.document.workspace.store.forget_runs()
            self.document.note_runs()
            self.show_message("The logged runs are forgotten. The next analysis will make them again.")

    def show_error(self, error: BaseException) -> None:
        self._set_banner(error_note(error, dismiss=self._set_banner))

    def show_message(self, text: str, *actions: QWidget) -> None:
        self._set_banner(Note("good", row(label(text), *actions, button("Dismiss", self._set_banner))))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.take_file(next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()))

    def changeEvent(self, event: QEvent) -> None:
        if (
            event.type() == QEvent.Type.ActivationChange
            and self.isActiveWindow()
            and isinstance(self.page, AnalysisPage)
        ):
            self._refresh()  # The model's file may have been edited in another program.
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self.commands.close())

    def _page_for(self, place: Place) -> Page | None:
        if self.context is None and not self.commands.new():
            return None
        self.go(place)
        return self.page

    def _visit(self, place: Place) -> None:
        self._came_from = self.page.place if self.page else None
        self.go(place)

    def _advance(self) -> None:
        assert self.document is not None and self.page is not None
        every = places(self.document)
        if self._came_from is not None and self._came_from in every:
            self.go(self._came_from)
            return
        ahead = every[every.index(self.page.place) + 1 :]
        if self.document.study.setup.analyses:  # The user came with another question than which distribution fits.
            ahead = [each for each in ahead if each.kind != "fit"]
        if isinstance(self.document.study.setup.model, ExampleSection):  # It is ready as it is.
            ahead = [each for each in ahead if each.kind != "diagram"]
        self.go(ahead[1] if ahead[0].kind == "analyses" and ahead[1:] else ahead[0])

    def _refresh(self) -> None:
        if self.context is None or self.page is None:
            return
        document = self.context.document
        if not self.page.is_valid():
            gone = self.page.place
            self.go(gone if gone in places(document) else Place(_PARENTS.get(gone.kind, "data")))
            return
        self.setWindowTitle(f"{document.path.name if document.path else document.study.setup.title}[*] – Suffice")
        self.setWindowModified(document.is_modified)
        self._run_bar.set_running(self.context.runs.running is not None)
        self.tree.show_study(self.context, self.page.place)
        self.page.refresh()

    def _run_failed(self, name: str, error: Exception) -> None:
        workspace = self.document.workspace if self.document else None
        page_shows_it = (
            self.page and self.page.place == Place("analysis", name) and workspace and not workspace.is_current(name)
        )
        if not page_shows_it:
            self.show_error(error)

    def _cancel(self) -> None:
        if self.context is not None:
            self.context.runs.cancel()

    def _set_centre(self, widget: QWidget) -> None:
        self._set_banner()
        clear(self._centre)
        self._centre.addWidget(widget, 1)

    def _set_banner(self, note: Note | None = None) -> None:
        clear(self._banner)
        if note is not None:
            note.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
            fill(self._banner, note)

    def _close_document(self) -> None:
        if self.page is not None:
            self.page.leave()
        context, self.context, self.page = self.context, None, None
        clear(self._centre)
        Job.stop_all()
        self._run_bar.set_running(False)
        if context is not None:
            context.runs.blockSignals(True)
            self.histories.removeStack(context.document.history)
            context.document.close()
            context.document.deleteLater()
