"""The Model page: which model to run, and where each thing that it takes comes from."""

from functools import partial
from pathlib import Path
from typing import Any

from core.errors import BadInput
from core.models.built_in import BUILT_IN
from core.models.command.model import likely_command
from core.models.kinds import CommandSection, ExampleSection, PythonSection
from core.models.python import source
from core.study import edits
from ui import dialogs
from ui.views.arguments import Arguments
from ui.views.factors import FactorTable
from ui.views.model_forms import ANY_FILE, command_form, python_file, python_form
from ui.views.page import Context, Page, Place
from ui.widgets.basics import Card, Note, button, clear, column, fill, footer, label, row, scrolling
from ui.widgets.errors import error_note
from ui.widgets.fields import Choice

_PYTHON = "A function in a Python file, written with SimPy or anything else. It runs in a process of its own."
_COMMAND = "Any simulator or script that starts from a command line. It is started once for each run."


class ModelPage(Page):
    def __init__(self, context: Context, place: Place) -> None:
        super().__init__(context, place)
        self._cards: dict[str, Card] = {
            name: Card(each.title, each.description, partial(self._use, {"kind": "example", "name": name}))
            for name, each in BUILT_IN.items()
        }
        self._cards["python"] = Card("My Python function", _PYTHON, self._choose_python)
        self._cards["command"] = Card("My program", _COMMAND, self._choose_program)
        for card in self._cards.values():
            card.setCheckable(True)
        self._python, self._command = python_form(self), command_form(self)
        self._python.edited.connect(lambda: self._python.attempt(partial(self._edit, "python")))
        self._command.edited.connect(lambda: self._command.attempt(partial(self._edit, "command")))
        self._problem, self._factors = column(), FactorTable(self.document)
        self._arguments = Arguments(context, self._factors.add)
        self._next = button("Next", context.advance, "primary")
        body = column(
            label("Model", "title"),
            label("The simulation that your data feed.", "muted"),
            row(*self._cards.values()),
            self._python,
            self._command,
            self._problem,
            self._arguments,
            4,
            self._factors,
            None,
        )
        self.setLayout(column(scrolling(body), footer(None, self._next), spacing=0))

    def refresh(self) -> None:
        section = self.document.study.setup.model
        for name, card in self._cards.items():
            card.setChecked(section is not None and name == getattr(section, "name", section.kind))
        self._command.setVisible(isinstance(section, CommandSection))
        self._python.setVisible(isinstance(section, PythonSection))
        self._factors.setVisible(section is not None)
        self._factors.refresh(can_add=not isinstance(section, ExampleSection))
        clear(self._problem)
        model = None
        try:
            if isinstance(section, PythonSection):
                self._show_python(section)
            elif isinstance(section, CommandSection):
                self._command.set_values(section.written())
            model = self.document.study.model() if section else None
        except BadInput as error:
            fill(self._problem, error_note(error))
        self._arguments.refresh(model)
        self._next.setEnabled(model is not None and not (model.inputs and self._arguments.spare))

    def use_python(self, path: Path) -> None:
        self._use({"kind": "python", "file": str(path.absolute()), "function": source.likely_function(path)})

    def _show_python(self, section: PythonSection) -> None:
        file = self.document.study.folder / section.file
        self._python.set_values(section.written() | {"function": section.function})
        function = self._python.fields["function"]
        assert isinstance(function, Choice)
        function.offer({name: name for name in source.functions(file)})
        if problem := source.syntax_error(file):
            fill(self._problem, Note("error", label(problem)))

    def _choose_python(self) -> None:
        if not isinstance(self.document.study.setup.model, PythonSection) and (path := python_file(self)):
            self.use_python(path)
        self.refresh()

    def _choose_program(self) -> None:
        is_chosen = isinstance(self.document.study.setup.model, CommandSection)
        if not is_chosen and (path := dialogs.file_to_open(self, "Choose your program or script", ANY_FILE)):
            self._use({"kind": "command", "command": likely_command(path), "folder": str(path.absolute().parent)})
        self.refresh()

    def _edit(self, kind: str, values: dict[str, Any]) -> None:
        self._use({key: value for key, value in values.items() if value is not None} | {"kind": kind})

    def _use(self, keys: dict[str, Any]) -> None:
        self.document.edit("change the model", edits.with_model(self.document.study, keys))
        self.refresh()
