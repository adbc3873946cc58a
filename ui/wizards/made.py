"""The wizard step that says where an analysis's first runs come from: the model, a table or an earlier analysis."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from core.errors import BadInput
from core.procedures.design import DesignSettings, varied
from core.procedures.made import Made
from core.procedures.procedure import MadeSettings
from core.procedures.run_table import table_in, useful_columns
from core.study import edits
from core.study.study import Study
from ui import dialogs
from ui.widgets.fields import Checks, Choice, Field, FilePath
from ui.widgets.form import Form

_OF_THE_MODEL = "Give a factor its low and high on the Model page, to have it here."


class MadeForm(Form):
    """`own` are the fields for runs that the analysis makes itself."""

    def __init__(self, study: Study, output: Field, own: Sequence[Field]) -> None:
        earlier = {each.name: each.name for each in study.setup.analyses if isinstance(each, DesignSettings)}
        sources = {"model": "Runs that Suffice makes now", "results": "A table of runs made elsewhere"}
        sources |= {"start_from": "The runs of an earlier analysis"} if earlier else {}
        table = "A column for each factor and for the output, and a row for each run. A column 'block' is allowed for."
        self._source = Choice("source", "Start from", "", sources)
        self._column = Choice("column", "Output", "The column that holds the results.")
        self._factors = Checks("factors", "Factors", _OF_THE_MODEL, (), ())
        self._own, self._path = [field.key for field in own], ""
        file = FilePath(
            "results", "Table", table, lambda: dialogs.file_to_open(self, "Choose the table", dialogs.DATA_FILES)
        )
        analysis = Choice("start_from", "Analysis", "Its runs are taken from the log where they are kept.", earlier)
        super().__init__([self._source, file, analysis, output, self._column, self._factors, *own])

    def adapt(self, study: Study, settings: MadeSettings) -> None:
        """Offer the columns of the table that is named, or else the study's factors."""
        source, path = self._source.value(), self.fields["results"].value()
        columns: list[str] = []
        if source == "results" and path:
            with suppress(BadInput):  # It is shown when the form is accepted.
                columns = useful_columns(
                    table_in(edits.with_table(study, MadeSettings(name="-", procedure="", results=path)).files[path])
                )
        if columns and (path != self._path or columns != list(self._column.options)):
            self._column.offer({name: name for name in columns}, keep=False)
            self._column.set_value(_likely_output(study, settings, columns))
        self._path = path
        names = [name for name in columns if name != self._column.value()] or varied(study.setup.all_factors())
        usual = [name for name in names if not (columns and study.setup.model) or name in study.setup.all_factors()]
        if self._factors.offer(names, usual or names) and path == settings.results:
            self._factors.set_value(settings.factors)
        self._factors.help.setText("Untick any other output." if columns else _OF_THE_MODEL)
        shown = {
            "model": ["output", "factors", *self._own],
            "results": ["results", *["column", "factors"] * bool(columns)],
        }
        self.hide_only(self.fields.keys() - {"source", *shown.get(source, [source])})

    def check(self, study: Study, settings: MadeSettings) -> Made | None:
        """Returns the table, if the runs come from one."""
        study.earlier(settings)
        if settings.results is None and study.setup.model is None:
            raise BadInput("The study has no model yet. Choose one on the Model page, or start from a table.", "source")
        return edits.with_table(study, settings).table_of(settings)

    @staticmethod
    def to_fields(study: Study, values: dict[str, Any]) -> dict[str, Any]:
        usual = "model" if study.setup.model else "results"
        source = next((key for key in ("results", "start_from") if key in values), usual)
        return values | {"source": source, "column": values.get("output")}

    @staticmethod
    def from_fields(values: dict[str, Any]) -> dict[str, Any]:
        if "source" not in values:
            return values
        if values.pop("source") == "results" and values["results"] is None:
            raise BadInput("Choose the file.", "results")
        column = values.pop("column")
        return values | {"output": column or values["output"]}


def _likely_output(study: Study, settings: MadeSettings, columns: Sequence[str]) -> str:
    spare = [name for name in columns if name not in study.setup.all_factors()] or columns
    return settings.output if settings.output in columns and settings.output else spare[-1]
