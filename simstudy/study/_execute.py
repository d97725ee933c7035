"""Run what is missing of a study, on the back end that its settings name."""

from collections.abc import Callable

from simstudy.study._backends import SlurmArray, dask_pool, local_pool
from simstudy.study._design import Design, Settings
from simstudy.study._run import Plan, Progress, Runner, make_plan
from simstudy.study._store import Store, describe_run
from simstudy.study._worker import Kit


def execute(design: Design, settings: Settings, show: Callable[[Progress], None]) -> int:
    """Fill the study's folder, and return the number of rows that were missing."""
    store = Store(settings.output, design)
    array = SlurmArray(design, settings, store) if settings.backend == "slurm" else None
    if array:
        array.await_earlier_jobs(show)
    plan = make_plan(design, store.open(settings, describe_run(design, settings)), settings.shard)
    if plan.spans:
        Kit(design).prepare()
        store.discard(plan.retried)
        if array:
            array.run(plan, show)
        else:
            _run_on_pool(design, settings, store, plan, show)
    return sum(span.rows for span in plan.spans)


def _run_on_pool(
    design: Design, settings: Settings, store: Store, plan: Plan, show: Callable[[Progress], None]
) -> None:
    if settings.backend == "dask":
        workers = dask_pool(design, settings.dask, settings.n_jobs)
    else:
        workers = local_pool(design, settings.n_jobs)
    with workers as pool:
        Runner(design, store, plan.spans, plan.working, settings.give_up_after).run(pool, show)
