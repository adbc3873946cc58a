"""The menu bar."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu

from core import VERSION
from core.files import user_folder
from ui import preferences, theme
from ui.exporting import FORMATS
from ui.workers_dialog import WorkersDialog

if TYPE_CHECKING:
    from ui.window import MainWindow

Key = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window, bar, commands = window, window.menuBar(), window.commands
        file = bar.addMenu("&File")
        _add(file, "&New study", commands.new, Key.New)
        _add(file, "&Open…", commands.open, Key.Open)
        self._recent = file.addMenu("Open &recent")
        file.aboutToShow.connect(self._list_recent)
        file.addSeparator()
        self._need_study = [
            _add(file, "&Save", commands.save, Key.Save),
            _add(file, "Save &as…", commands.save_as, "Ctrl+Shift+S"),
            (export := file.addMenu("&Export the whole study")).menuAction(),
            file.addSeparator(),
            _add(file, "&Close study", commands.close, "Ctrl+W"),
        ]
        for kind in FORMATS:
            _add(export, f"{kind.title}…", partial(window.export_study, kind))
        _add(file, "&Quit", window.close, "Ctrl+Q")

        edit = bar.addMenu("&Edit")
        undo, redo = window.histories.createUndoAction(edit, "&Undo"), window.histories.createRedoAction(edit, "&Redo")
        undo.setShortcuts(Key.Undo)
        redo.setShortcuts(Key.Redo)
        edit.addActions([undo, redo])
        edit.addSeparator()
        _add(edit, "&Paste cells as data", window.paste, "Ctrl+Shift+V")
        self._need_study.append(_add(edit, "&Forget the logged runs", window.forget_runs))
        _add(edit, "&Where to run…", partial(_choose_workers, window))

        view = bar.addMenu("&View")
        themes = QActionGroup(view)
        for choice, text in (("system", "Theme of the &system"), ("light", "&Light"), ("dark", "&Dark")):
            action = themes.addAction(_add(view, text, partial(_set_theme, choice)))
            action.setCheckable(True)
            action.setChecked(choice == preferences.theme())

        about = f"Suffice {VERSION}, under the MIT licence. Errors are logged in {user_folder('logs')}."
        _add(bar.addMenu("&Help"), "&About Suffice", partial(window.show_message, about))

    def set_study_open(self, is_open: bool) -> None:
        for action in self._need_study:
            action.setEnabled(is_open)

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in preferences.recent():
            _add(self._recent, str(path).replace("&", "&&"), partial(self._window.commands.open, path))
        self._recent.setEnabled(not self._recent.isEmpty())


def _add(menu: QMenu, text: str, do: Callable[[], object], shortcut: Key | str | None = None) -> QAction:
    action = menu.addAction(text)
    action.triggered.connect(lambda: do())
    if shortcut is not None:
        action.setShortcut(QKeySequence(shortcut))
    return action


def _choose_workers(window: "MainWindow") -> None:
    dialog = WorkersDialog(window)
    dialog.exec()
    dialog.deleteLater()


def _set_theme(choice: str) -> None:
    theme.apply(choice)
    preferences.set_theme(choice)
