"""Run what is missing of a study, on the back end that its settings name."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from simstudy.study._backends import SlurmArray, dask_pool, local_pool
from simstudy.study._design import Cell, Design, Settings
from simstudy.study._run import Plan, Pool, Progress, Runner, make_plan, own_replicates
from simstudy.study._store import Inventory, Stop, Store, describe_run
from simstudy.study._worker import Kit


@contextmanager
def execution(
    design: Design, settings: Settings, show: Callable[[Progress], None]
) -> Iterator["Execution"]:
    with ExitStack() as stack:
        yield Execution(design, settings, show, stack)


class Execution:
    """An open folder and its workers, for one round of work or for many."""

    def __init__(
        self, design: Design, settings: Settings, show: Callable[[Progress], None], stack: ExitStack
    ) -> None:
        self._design, self._settings, self._show, self._stack = design, settings, show, stack
        self._store = Store(settings.output, design)
        self._pool: Pool | None = None
        self._prepared = False
        if settings.backend == "slurm":
            SlurmArray(design, settings, self._store).await_earlier_jobs(show)
        self._inventory: Inventory | None = self._store.open(
            settings, describe_run(design, settings)
        )
        self._own = own_replicates(design, settings.shard)
        self._begun: set[Cell] = set()
        self.rows = 0
        """How many were missing."""

    def fill(self, counts: Mapping[Cell, int] | None = None) -> None:
        """Compute this shard's part of the first so many replicates of each cell, or of all."""
        wanted = self._own
        if counts is not None:
            wanted = {cell: self._own[cell][:count] for cell, count in counts.items()}
        inventory, self._inventory = self._inventory or self._store.scan(wanted), None
        # Failures of an earlier run are tried again once, not in every round.
        fresh = {cell: self._own[cell] for cell in wanted if cell not in self._begun}
        self._begun.update(fresh)
        plan = make_plan(wanted, inventory, fresh, self._settings.give_up_after)
        if plan.spans:
            self._run(plan)
        self.rows += sum(span.rows for span in plan.spans)

    def record(self, stops: Mapping[Cell, Stop]) -> None:
        """Say how many replicates these cells are to have. A cell may be new to the design."""
        if new := [cell for cell in stops if cell not in self._own]:
            self._design = replace(self._design, cells=(*self._design.cells, *new))
            self._own, self._inventory = own_replicates(self._design, self._settings.shard), None
        self._store.record(stops)

    def _run(self, plan: Plan) -> None:
        design, settings = self._design, self._settings
        if not self._prepared:
            Kit(design).prepare()
            self._prepared = True
        self._store.discard(plan.retried)
        if settings.backend == "slurm":
            SlurmArray(design, settings, self._store).run(plan, self._show)
            return
        self._pool = self._pool or self._stack.enter_context(
            dask_pool(design, settings.dask, settings.n_jobs)
            if settings.backend == "dask"
            else local_pool(design, settings.n_jobs)
        )
        runner = Runner(design, self._store, plan.spans, plan.working, settings.give_up_after)
        runner.run(self._pool, self._show)
