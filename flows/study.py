"""One study as a Prefect flow, with a task for each stage."""

from pathlib import Path

from plantrisk.flows.artifacts import attach_artifacts
from plantrisk.flows.console import tell_result, tell_stage
from prefect import flow, task
from prefect.cache_policies import NO_CACHE

from plantrisk.pipeline import STAGES
from plantrisk.runner import run as steps
from plantrisk.runner.compiling import telling_of_compiling
from plantrisk.runner.run import Outcome
from plantrisk.store.database.run_store import RunStore, open_run

begin = task(name="copy inputs", cache_policy=NO_CACHE, persist_result=False)(steps.begin)
finish = task(name="publish", cache_policy=NO_CACHE, persist_result=False)(steps.finish)


@task(cache_policy=NO_CACHE, persist_result=False)
def run_stage(name: str, store: RunStore) -> None:
    [stage] = (stage for stage in STAGES if stage.name == name)
    tell_stage(*steps.progress_of(stage))
    with telling_of_compiling(tell_result):
        steps.run_stage(stage, store)


def run_tasks(study: Path, out: Path, keep: int | None) -> Outcome:
    folder = begin(study, out)
    with open_run(folder) as store:
        for stage in STAGES:
            run_stage.with_options(name=stage.name)(stage.name, store)
    return finish(folder, out, keep)


@flow(name="plantrisk-run", persist_result=False)
def run_study(
    study: Path, out: Path | None = None, keep: int | None = None, same_study: bool = False
) -> Outcome:
    """Compute a study and publish it in `out`. With `keep`, only that many runs stay."""
    out = out or steps.default_out(study)
    steps.require_keep(keep)
    with steps.turn(study, out, tell_result, same_study):
        outcome = run_tasks(study, out, keep)
        attach_artifacts(outcome)
    return outcome
