"""The Model page: which model to run, and where each thing that it takes comes from."""

from functools import partial
from pathlib import Path
from typing import Any

from core.errors import BadInput
from core.models.kinds import BUILT_IN, ExampleSection, PythonSection
from core.models.python import source
from core.study import edits
from ui import dialogs
from ui.views.arguments import Arguments
from ui.views.factors import FactorTable
from ui.views.page import Context, Page, Place
from ui.widgets import fields
from ui.widgets.basics import Card, Note, button, clear, column, fill, footer, label, row, scrolling
from ui.widgets.errors import error_note
from ui.widgets.fields import Choice, FilePath, Number, Text
from ui.widgets.form import Form

_PYTHON = "A function in a Python file, written with SimPy or anything else. It runs in a process of its own."


class ModelPage(Page):
    def __init__(self, context: Context, place: Place) -> None:
        super().__init__(context, place)
        self._cards: dict[str | None, Card] = {
            name: Card(each.title, each.description, partial(self._use, {"kind": "example", "name": name}))
            for name, each in BUILT_IN.items()
        }
        self._cards[None] = Card("My Python function", _PYTHON, self._choose_python)
        for card in self._cards.values():
            card.setCheckable(True)
        self._function = Choice("function", "Function", "It returns a number, or a dict of outputs.")
        any_file = partial(dialogs.file_to_open, self, "Choose your environment's python", "All files (*)")
        self._python = Form(
            [FilePath("file", "File", "", self._python_file), self._function],
            [
                FilePath(
                    "interpreter", "Interpreter", "The python of your own environment.", any_file, "that of Suffice"
                ),
                Number("timeout", "Time limit", "The seconds that one run may take before it counts as hung.", "600"),
                Text(
                    "units",
                    "Units of the outputs",
                    "Such as: wait = minutes",
                    "none",
                    fields.read_pairs,
                    fields.show_pairs,
                ),
                Text(
                    "depends_on",
                    "Files that it reads",
                    "Beside the model. When one changes, its runs are made again.",
                    "none",
                    fields.read_list,
                    "; ".join,
                ),
            ],
            "Interpreter, time limit and units",
        )
        self._python.edited.connect(lambda: self._python.attempt(self._edit_python))
        self._problem, self._factors = column(), FactorTable(self.document)
        self._arguments = Arguments(context, self._factors.add)
        self._next = button("Next", context.advance, "primary")
        body = column(
            label("Model", "title"),
            label("The simulation that your data feed.", "muted"),
            row(*self._cards.values()),
            self._python,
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
            card.setChecked(
                section is not None and name == (section.name if isinstance(section, ExampleSection) else None)
            )
        self._python.setVisible(isinstance(section, PythonSection))
        self._factors.setVisible(section is not None)
        self._factors.refresh(can_add=not isinstance(section, ExampleSection))
        clear(self._problem)
        model = None
        try:
            if isinstance(section, PythonSection):
                self._show_python(section)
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
        self._function.offer({name: name for name in source.functions(file)})
        if problem := source.syntax_error(file):
            fill(self._problem, Note("error", label(problem)))

    def _python_file(self) -> Path | None:
        return dialogs.file_to_open(self, "Choose your model", "Python files (*.py)")

    def _choose_python(self) -> None:
        if not isinstance(self.document.study.setup.model, PythonSection) and (path := self._python_file()):
            self.use_python(path)
        self.refresh()

    def _edit_python(self, values: dict[str, Any]) -> None:
        self._use({key: value for key, value in values.items() if value is not None} | {"kind": "python"})

    def _use(self, keys: dict[str, Any]) -> None:
        self.document.edit("change the model", edits.with_model(self.document.study, keys))
        self.refresh()
