"""The Model page: which model to run, and where each thing that it takes comes from."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QGridLayout, QWidget

from core.errors import BadInput
from core.inputs.input import InputSection
from core.models.kinds import BUILT_IN, ExampleSection, PythonSection
from core.models.python import source
from core.running.model import Model
from core.study import edits
from ui import dialogs
from ui.views.data import KNOWN_INPUT, describe_source
from ui.views.factors import FactorTable
from ui.views.input_forms import PARAMETERS
from ui.views.page import Context, Page, Place
from ui.widgets import fields
from ui.widgets.basics import Card, Note, button, clear, column, fill, footer, label, row, scrolling
from ui.widgets.errors import error_note
from ui.widgets.fields import Choice, ComboBox, FilePath, Number, Text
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
        self._arguments, self._factors = column(spacing=6), FactorTable(self.document)
        self._next = button("Next", context.advance, "primary")
        body = column(
            label("Model", "title"),
            label("The simulation that your data feed.", "muted"),
            row(*self._cards.values()),
            self._python,
            4,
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
        self._next.setEnabled(section is not None)
        self._python.setVisible(isinstance(section, PythonSection))
        self._factors.setVisible(section is not None)
        self._factors.refresh(can_add=not isinstance(section, ExampleSection))
        clear(self._arguments)
        if section is None:
            return
        try:
            if isinstance(section, PythonSection):
                self._python.set_values(section.written() | {"function": section.function})
                self._function.offer(
                    {name: name for name in source.functions(self.document.study.folder / section.file)}
                )
            self._show_arguments(self.document.study.model())
        except BadInput as error:
            fill(self._arguments, error_note(error))

    def use_python(self, path: Path) -> None:
        found = source.functions(path)
        public = [name for name in found if not name.startswith("_") and name != "main"]
        function = "simulate" if "simulate" in found or not public else public[-1]
        self._use({"kind": "python", "file": str(path.absolute()), "function": function})

    def _python_file(self) -> Path | None:
        return dialogs.file_to_open(self, "Choose your model", "Python files (*.py)")

    def _choose_python(self) -> None:
        if not isinstance(self.document.study.setup.model, PythonSection) and (path := self._python_file()):
            self.use_python(path)
        self.refresh()

    def _edit_python(self, values: dict[str, Any]) -> None:
        self._use({key: value for key, value in values.items() if value is not None} | {"kind": "python"})

    def _use(self, keys: dict[str, Any]) -> None:
        study = self.document.study.changed(model=keys)
        if keys["kind"] == "example":  # Another model's factors would only be refused.
            own = BUILT_IN[keys["name"]].defaults["factors"]
            study = study.changed(factors={name: each for name, each in study.setup.factors.items() if name in own})
        self.document.edit("change the model", study)
        self.refresh()

    def _show_arguments(self, model: Model) -> None:
        setup = self.document.study.setup
        arguments = {name: required for name, required in model.arguments().items() if name not in setup.all_factors()}
        spare = [name for name in setup.inputs if not any(_feeds(name, argument) for argument in arguments)]
        if not arguments:
            return
        grid = QGridLayout()
        grid.setHorizontalSpacing(18)
        grid.setColumnStretch(1, 1)
        for index, (name, required) in enumerate(arguments.items()):
            grid.addWidget(label(name, "strong", wrap=False), index, 0)
            grid.addWidget(self._source_of(name, required, spare, can_be_factor=model.factors is None), index, 1)
        fill(self._arguments, label("What the model is given", "heading"), grid)
        if spare:
            unused = ", ".join(f"'{name}'" for name in spare)
            advice = "Choose it above for one of the model's inputs, rename it, or remove it."
            fill(self._arguments, Note("doubt", label(f"The model does not take {unused}. {advice}")))

    def _source_of(self, name: str, required: bool, spare: list[str], can_be_factor: bool) -> QWidget:
        setup = self.document.study.setup
        if name == "seed":
            return label("a different whole number in every run", "muted")
        if name in setup.inputs:
            return label(describe_source(setup.inputs[name]), "muted")
        if owner := next((each for each in setup.inputs if _feeds(each, name)), None):
            return label(f"the {name.removeprefix(owner + '_')} of the input '{owner}'", "muted")
        default: InputSection | None = setup.all_inputs().get(name)
        now = (
            f"The model's own, {describe_source(default)}" if default else "Choose…" if required else "Its own default"
        )
        actions: dict[str, Callable[[], None]] = {
            f"My input '{each}'": partial(self._rename, each, name) for each in spare
        }
        actions["A distribution that I know"] = partial(self._add_input, name, default or KNOWN_INPUT)
        if can_be_factor:
            actions["A factor: one value"] = partial(self._factors.add, name)
        box = ComboBox()
        box.setAccessibleName(name)
        box.setMaximumWidth(520)
        box.addItems([now, *actions])
        box.activated.connect(lambda index: index and list(actions.values())[index - 1]())
        return box

    def _rename(self, old: str, argument: str) -> None:
        name = argument.removesuffix("_mean").removesuffix("_sd")
        self.document.edit("rename an input", edits.rename_input(self.document.study, old, name))

    def _add_input(self, name: str, section: InputSection | dict[str, Any]) -> None:
        self.document.edit("add an input", edits.with_input(self.document.study, name, section))
        self.context.go(Place("input", name))


def _feeds(input_name: str, argument: str) -> bool:
    return argument in (input_name, *(f"{input_name}_{number}" for number in PARAMETERS))
