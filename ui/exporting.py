"""Exports results from the window."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtWidgets import QWidget

from core.errors import BadInput
from core.results import export
from core.results.result import Report
from ui import dialogs
from ui.document import Document
from ui.pdf.report import write_pdf


@dataclass(frozen=True)
class Format:
    """One without a `suffix` fills a folder."""

    title: str
    suffix: str | None
    write: Callable[[Report, Path], None]


PDF = Format("PDF report", ".pdf", write_pdf)
FORMATS = (
    PDF,
    Format("Excel workbook", ".xlsx", export.write_xlsx),
    Format("CSV files", None, export.write_csv),
    Format("JSON", ".json", export.write_json),
)


def export_results(parent: QWidget, document: Document, kind: Format, only: str | None) -> Path | None:
    """Export one analysis, or every analysis that has a result. Returns where to, unless the user cancelled."""
    workspace = document.workspace
    names = [each.name for each in document.study.setup.analyses if each.name in workspace.results]
    if not names:
        raise BadInput("There are no results to export yet. Run an analysis first.")
    if kind.suffix is None:
        path = dialogs.folder_to_fill(parent, "Choose a folder for the CSV files")
    else:
        stem = export.file_stem(document.study.setup.title)
        path = dialogs.file_to_save(parent, f"Export: {kind.title}", stem, {kind.suffix: kind.title})
    if path is not None:
        kind.write(workspace.report(names if only is None else [only]), path)
    return path
