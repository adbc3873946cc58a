"""What the File menu and the start page do: new, open, save and close."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from core import files
from core.errors import BadInput
from core.procedures.procedure import TableSettings
from core.procedures.registry import PROCEDURES
from core.results.export import file_stem
from core.study.description import read_description
from core.study.examples import EXAMPLES, example_files, write_example
from core.study.store import SUFFIX
from core.study.study import Study
from ui import dialogs, preferences
from ui.document import Document
from ui.recovery import PrivateFolder
from ui.views.overview import add_analysis
from ui.views.page import Place

if TYPE_CHECKING:
    from ui.window import MainWindow

_KINDS = {SUFFIX: "Study with its data and results", ".toml": "Study description"}


class StudyCommands:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window

    def new(self, procedure: str | None = None) -> bool:
        def blank() -> Document:
            document = Document.new(Study())
            if procedure is not None:
                add_analysis(document, procedure)
                document.start_afresh()
            return document

        needs_data = procedure is None or (
            PROCEDURES[procedure].needs_model and not issubclass(PROCEDURES[procedure].settings, TableSettings)
        )
        return self._replace(blank, Place("data") if needs_data else None)

    def open(self, path: Path | None = None) -> None:
        path = path or dialogs.file_to_open(self._window, "Open a study", f"Studies (*{SUFFIX} *.toml);;All files (*)")
        if path is not None and self._replace(lambda: Document.open(path)):
            preferences.remember(path)

    def open_example(self, name: str) -> None:
        example = EXAMPLES[name]
        place = Place("fit", example.fits) if example.fits else Place("diagram") if example.is_drawn else None
        self._replace(lambda: Document.new(read_description(_example_copy(name))), place)

    def recover(self, folder: Path) -> None:
        self._replace(lambda: Document.recover(folder))

    def discard(self, folder: Path) -> None:
        if dialogs.ask(self._window, "Discard this unsaved study for good?", ["Discard"]):
            if (private := PrivateFolder(folder)).is_ours:
                private.discard()
            self._window.show_document(None)

    def save(self) -> bool:
        document = self._window.document
        return self._save_to(document.path) if document and document.path else self.save_as()

    def save_whole(self) -> bool:
        """With its runs, which a TOML file cannot hold."""
        document = self._window.document
        is_saved = self.save_as() if document and document.needs_full_file else self.save()
        return is_saved and document is not None and not document.needs_full_file

    def save_as(self) -> bool:
        document = self._window.document
        if document is None:
            return False
        stem = document.path.stem if document.path else file_stem(document.study.setup.title)
        path = dialogs.file_to_save(self._window, "Save the study", stem, _KINDS)
        return path is not None and self._save_to(path)

    def close(self) -> bool:
        if may_close := self._may_close():
            self._window.show_document(None)
        return may_close

    def _save_to(self, path: Path) -> bool:
        window = self._window
        assert window.document is not None
        window.finish_typing()
        if window.document.workspace.is_changed_elsewhere(path):
            question = f"{path.name} has been changed by another window or program. Replace its setup with this one?"
            if not dialogs.ask(window, f"{question} Finished runs are kept from both.", ["Replace"]):
                return False
        try:
            window.document.save(path)
            preferences.remember(path)
        except BadInput as error:
            window.show_error(error)
            return False
        if window.document.needs_full_file:
            window.show_message(
                f"Saved {path.name}. It holds the setup only: to keep results, save as a {SUFFIX} file."
            )
        return True

    def _may_close(self) -> bool:
        window, document = self._window, self._window.document
        window.finish_typing()
        if document is None or not document.is_modified:
            return True
        question = f"Save '{document.study.setup.title}' before closing it?"
        if window.context and window.context.runs.running:
            question += " The analysis that is running will stop; if you save, you can resume it later."
        answer = dialogs.ask(window, question, ["Save", "Don't save"])
        if answer != "Save":
            return answer is not None
        return self.save_as() if document.needs_full_file else self.save()

    def _replace(self, make: Callable[[], Document], place: Place | None = None) -> bool:
        if not self._may_close():
            return False
        try:
            document = make()
        except BadInput as error:
            self._window.show_error(error)
            return False
        self._window.show_document(document, place)
        return True


def _example_copy(name: str) -> Path:
    """The user's own copy of an example, so that a study saved from it does not point into the installation."""
    folder = files.user_folder("examples") / name
    if all((folder / file).exists() for file in example_files(name)):
        return folder / "study.toml"
    return write_example(name, folder)
