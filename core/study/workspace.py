"""An open study, from either container: what the window and the command line both work on."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from core.errors import BadInput, place
from core.results.result import Notice, Report, Result
from core.study.description import is_on_disk, read_description, write_description
from core.study.store import Store
from core.study.study import Study


def is_description(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


@dataclass
class Workspace:
    store: Store
    study: Study = field(default_factory=Study)
    results: dict[str, Result] = field(default_factory=dict)

    @classmethod
    def open(cls, path: Path, private: Path, runs_from: Path | None = None) -> Self:
        """Open `path`, with its private copy at `private`. This runs nothing.

        `runs_from` is an earlier save, whose logged runs are taken over.
        """
        if is_description(path):
            study = read_description(path)
            return cls(Store(private), study) if runs_from is None else cls.open(runs_from, private)._with(study)
        store = Store(private, source=path)
        try:
            with place(str(path)):
                opened = cls(store, *store.load(path.absolute().parent))
            if runs_from is not None:
                earlier = Store(private.with_suffix(".earlier"), source=runs_from)
                store.take_runs(earlier)
                earlier.close()
        except BadInput:
            store.close()
            raise
        return opened

    def save(self, path: Path) -> None:
        if is_description(path):
            write_description(self.study, path)
        else:
            self.store.save_as(path, self.study, self.results)

    def is_current(self, name: str) -> bool:
        return name in self.results and self.doubt(name) is None

    def doubt(self, name: str) -> tuple[str, str] | None:
        """Why an analysis's result may not belong to the study as it is now: in a word or two, and in a sentence."""
        try:
            if self.study.fingerprint(self.study.setup.analysis(name)) == self.results[name].fingerprint:
                return None
        except BadInput as error:
            return "Not checked", f"This result cannot be checked against the model. {error}"
        return "Out of date", "The data, model or settings have changed since this result was made. Run it again."

    def report(self, names: list[str]) -> Report:
        """A result that is out of date says so before anything else, in every form of the report."""
        results = {name: self.results[name] for name in names}
        for name, result in results.items():
            if doubt := self.doubt(name):
                warnings = (Notice("out-of-date", doubt[1]), *result.warnings)
                results[name] = replace(
                    result, tone="doubt", headline=f"{doubt[0]}: {result.headline}", warnings=warnings
                )
        return Report(self.study.setup.title, results)

    def changed_on_disk(self, path: str) -> bool:
        """Whether a data file still exists, but is no longer the same as the study's copy."""
        original = self.study.folder / path
        return original.is_file() and not is_on_disk(original, self.study.files[path])

    def _with(self, study: Study) -> Self:
        self.study = study
        return self
