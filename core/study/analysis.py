"""Runs one analysis of a study. The window's worker and the command line both come through here."""

import time
from collections.abc import Callable, Collection
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial

from core import VERSION
from core.errors import BadInput, Cancelled, place, quoted, suggest
from core.inputs.input import GUESSED, FittedInput, file_name
from core.models.sheet import independence
from core.models.sheet.after_table import PARTLY_BACK, UNUSED
from core.models.sheet.ledger import Ledger
from core.models.sheet.model import SheetModel
from core.procedures.made import Made, recorded
from core.procedures.procedure import Experiment, MadeSettings, Settings
from core.procedures.registry import procedure_of
from core.results import wording
from core.results.result import Cell, Notice, Result, Table
from core.running.model import Model, Session
from core.running.requests import Steps
from core.running.runner import Progress, Runner, all_cores
from core.running.streams import Streams
from core.study.cluster import cluster_sessions
from core.study.store import Store
from core.study.study import Study

_TRIAL_SECONDS = 1.0
# With these the model is not running the user's system, so no answer about it can stand.
_UNDERMINING = ("mixed-units", "underloaded", "unused-input", GUESSED, independence.CODE, UNUSED, PARTLY_BACK)


def run_analysis(
    study: Study,
    settings: Settings,
    log: Store | None = None,
    workers: int | None = None,
    watch: Callable[[Progress], None] = lambda _: None,
    cancelled: Callable[[], bool] = lambda: False,
    cluster: str | None = None,
) -> Result:
    procedure, model = procedure_of(settings.procedure), study.model_for(settings)
    fingerprint, basis = study.fingerprint(settings), study.basis(settings)
    experiment = experiment_of(study, settings, model)
    warnings = [*model.check(experiment.inputs, experiment.base)]
    warnings += [notice for each in experiment.inputs.values() for notice in each.notices]
    with (
        _sessions(study.for_analysis(settings), model, log, workers, cluster) as sessions,
        place(f"Analysis '{settings.name}'"),
    ):
        runner = Runner(model, sessions, log, watch, cancelled)
        result = runner.drive(procedure.steps(settings, experiment))
    stamp = {"Seed": str(study.setup.seed), "Made with": f"Suffice {VERSION}"}
    result = replace(result, runs=runner.runs, new_runs=runner.new_runs, fingerprint=fingerprint, basis=basis)
    if not procedure.needs_model:
        return replace(result, settings=result.settings | stamp)
    warnings += [*model.review(), *_held(settings, experiment)]
    undermining = [notice for notice in warnings if notice.code in _UNDERMINING]
    warnings += [notice for code, notice in experiment.notices.items() if code not in {each.code for each in warnings}]
    fixed = (f"{name} = {value}" for name, value in experiment.base.factors.items() if name not in experiment.varied)
    factors, inputs = ", ".join(fixed), {"inputs": _inputs_table(experiment)} if experiment.has_model else {}
    dropped = {} if experiment.truncate is None else {"truncate": experiment.truncate}
    warm_up = {"Left out of each run": f"the first {experiment.truncate:,g} {model.series_unit()}"} if dropped else {}
    return replace(
        result,
        leads=tuple(replace(lead, settings=dropped | lead.settings) for lead in result.leads),
        tone="doubt" if undermining else result.tone,
        summary=(*(notice.message for notice in undermining), *result.summary),
        warnings=(*result.warnings, *warnings),
        tables={**result.tables, **inputs, **model.tables()},
        settings={
            "Model": model.name if experiment.has_model else "none",
            **({"Fixed factors" if experiment.varied else "Factors": factors} if factors else {}),
            "Output": experiment.output_name,
            **warm_up,
            **result.settings,
            "Runs": f"{runner.runs:,}",
            **stamp,
        },
    )


def _held(settings: Settings, experiment: Experiment) -> list[Notice]:
    """Of factors with levels that a design, which was left to choose its own, could not vary."""
    names = [n for n, each in experiment.factors.items() if len(each.levels or ()) > 1 and n not in experiment.varied]
    if not (names and isinstance(settings, MadeSettings) and settings.makes_own_runs and settings.factors is None):
        return []
    message = f"This design cannot vary the levels of {quoted(names)}, and says nothing of their effect. Compare them."
    return [Notice("held-factor", message)]


def revised(study: Study, settings: Settings, result: Result) -> Result | None:
    """The result for the study as it is now, if it has changed, and only in ways that take no new runs."""
    revision = procedure_of(settings.procedure).revision
    if revision is None or result.basis != study.basis(settings):
        return None
    if result.fingerprint == (fingerprint := study.fingerprint(settings)):
        return None
    costs = {name: each.cost for name, each in study.setup.inputs.items()}
    return replace(revision.apply(result, settings, costs), new_runs=0, fingerprint=fingerprint)


def _sessions(
    study: Study, model: Model, log: Store | None, workers: int | None, cluster: str | None
) -> AbstractContextManager[list[Session]]:
    """Who answers the batches: a person, a cluster or this computer."""
    if isinstance(model, SheetModel):
        model.use(log.ledger() if log else Ledger())
        return nullcontext([model.open()])
    if cluster is not None and study.setup.model is not None:
        return cluster_sessions(cluster, study, model, workers)
    return nullcontext([model.open() for _ in range(workers or all_cores())])


@dataclass(frozen=True)
class Estimate:
    runs: int
    seconds: float

    def describe(self) -> str:
        return f"about {wording.about(self.runs)} runs, {wording.duration(self.seconds)}"


def estimate(
    study: Study,
    settings: Settings,
    cancelled: Callable[[], bool],
    workers: int | None = None,
    cluster: str | None = None,
) -> Estimate:
    """What an analysis will cost, from making its first runs for a moment."""
    seen: list[tuple[float, Progress]] = []  # The first progress that had runs, and the latest.
    began = time.perf_counter()

    def watch(progress: Progress) -> None:
        if progress.runs:
            seen[1:] = [(time.perf_counter(), progress)]

    def enough() -> bool:
        return cancelled() or (bool(seen) and time.perf_counter() - seen[0][0] > _TRIAL_SECONDS)

    with suppress(Cancelled):
        result = run_analysis(study, settings, None, workers, watch, enough, cluster)
        return Estimate(result.runs, time.perf_counter() - began)
    if cancelled():
        raise Cancelled
    # The time to the first run includes starting up and compiling, so it counts only when there is nothing else.
    (first_at, first), (last_at, last) = seen[0], seen[-1]
    is_timed = last.runs > first.runs and last_at - first_at > _TRIAL_SECONDS / 2
    per_run = (last_at - first_at) / (last.runs - first.runs) if is_timed else (last_at - began) / last.runs
    return Estimate(last.stage.expected_runs, last.stage.expected_runs * per_run)


def experiment_of(study: Study, settings: Settings, model: Model) -> Experiment:
    table, earlier = study.table_of(settings), study.earlier(settings)
    whole, study = study, study.for_analysis(settings)
    setup = study.setup
    _check_names("inputs", setup.inputs, model.inputs, model)
    _check_names("factors", setup.factors.keys() - setup.parameter_factors(), model.factors, model)
    with place(f"Analysis '{settings.name}'"):
        source = table or earlier or settings
        if earlier and settings.output not in (None, earlier.output or model.default_output or settings.output):
            raise BadInput(f"'{earlier.name}' has another output. Leave this one's `output` out.", "output")
        output = _output(source.output or settings.output or model.default_output, model)
        if earlier and settings.truncate not in (None, earlier.truncate):
            raise BadInput(f"Its runs are those of '{earlier.name}', so set it there.", "truncate")
    inputs, base = study.base()
    streams = Streams(setup.seed, settings.procedure)
    unit_of = partial(model.output_unit, inputs=inputs)
    experiment = Experiment(
        inputs,
        base,
        streams,
        output,
        unit_of,
        setup.all_factors(),
        model.takes_any_family,
        partial(model.check, inputs),
        partial(model.timeline, base),
        model.can_mirror(base),
        (earlier or settings).truncate,
        has_model=setup.model is not None,
    )
    if experiment.truncate is not None and procedure_of(settings.procedure).needs_model:
        with place(f"Analysis '{settings.name}': truncate"):
            if not experiment.has_model:
                raise BadInput("A table of runs has one number for each, and no start to leave out.", "truncate")
            model.series_unit()
    if table or earlier:
        experiment.made = partial(_made, whole, settings, model, experiment)
    return experiment


def _made(study: Study, settings: Settings, model: Model, experiment: Experiment) -> Steps[Made]:
    if (made := study.table_of(settings)) is None:
        earlier = study.earlier(settings)
        assert earlier is not None
        own = experiment_of(study, earlier, model)
        steps = procedure_of(earlier.procedure).steps(earlier, own)
        made = yield from recorded(steps, experiment.factors, f"the analysis '{earlier.name}'")
        experiment.output, experiment.runs = made.output, own.runs
    experiment.varied.update(made.factors)
    return made


def _output(name: str | None, model: Model) -> str | None:
    if model.outputs and name is None and len(model.outputs) > 1:
        raise BadInput(f"The model has several outputs. Name the `output`: {quoted(model.outputs)}.", "output")
    if model.outputs and name and name not in model.outputs:
        raise BadInput(f"The model {model.name} has no output '{name}'. {suggest(name, model.outputs)}", "output")
    return name


def _check_names(table: str, given: Collection[str], taken: Collection[str] | None, model: Model) -> None:
    for name in sorted(given):
        if taken is not None and name not in taken:
            problem = f"The model {model.name} has no {table.removesuffix('s')} '{name}'."
            raise BadInput(f"{table}.{name}: {problem} {suggest(name, taken)}")


def _inputs_table(experiment: Experiment) -> Table:
    columns = {"input": "Input", "source": "From", "n": "Observations", "mean": "Mean", "sd": "SD", "unit": "Unit"}
    rows: list[tuple[Cell, ...]] = []
    for name, each in experiment.inputs.items():
        distribution = experiment.base.inputs[name]
        if setters := [str(value) for value in (each.section.parameters or {}).values() if value in experiment.varied]:
            text = f"{distribution.family}, set by {wording.listing(setters)}"
            rows.append((name, "taken as known", None, None, None, each.unit, text))
            continue
        if isinstance(each, FittedInput):
            sample, source = each.fit.data.sample, f"{file_name(each.section)}: {each.observations.source}"
            moments = distribution.moments() if sample.has_open_ends else (sample.mean, sample.sd)
            facts: tuple[Cell, ...] = (source, each.size, *((None, None) if distribution.labels else moments))
        else:
            facts = ("a guess" if each.section.guess else "taken as known", None, *distribution.moments())
        rows.append((name, *facts, each.unit, distribution.describe()))
    return Table("The inputs", columns | {"distribution": "Distribution"}, rows)
