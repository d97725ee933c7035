"""Run a study as a Slurm job array. Each job writes its share straight to the shared folder."""

import os
import shutil
import signal
import time
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

from simstudy.study._backends._extras import import_extra
from simstudy.study._backends._pools import local_pool
from simstudy.study._backends._queue import Queue
from simstudy.study._design import Code, Design, Settings, Span, digest, share
from simstudy.study._errors import StudyError
from simstudy.study._run import Plan, Progress, Runner
from simstudy.study._store import Store
from simstudy.study._worker import ONE_THREAD, Kit, Parcel

_SILENCE_ALLOWED = 300.0
# These would win over the lines of the batch script.
_OVERRIDING = ("SBATCH_JOB_NAME", "SBATCH_ARRAY_INX", "SBATCH_TIMELIMIT")


class SlurmArray:
    def __init__(self, design: Design, settings: Settings, store: Store) -> None:
        self._submitit = import_extra("submitit", "slurm")
        if not (shutil.which("sbatch") and shutil.which("squeue")):
            raise StudyError("backend=slurm needs sbatch and squeue; run it on a login node")
        if any(mark in str(store.folder) for mark in "%\\\"'\n\r"):
            raise StudyError("output: Slurm misreads a path with %, \\, a quote or a line break")
        self._design = design
        self._settings = settings
        self._store = store
        self._logs = store.folder / "slurm"
        self._name = f"simstudy-{digest(str(store.folder.resolve()), settings.shard).hex()[:12]}"
        self._queue = Queue(self._name, settings.slurm.options.get("clusters"))

    def await_earlier_jobs(self, show: Callable[[Progress], None]) -> None:
        """Jobs outlive a command that was cut off; their work must not be submitted again."""
        self._queue.wait(
            lambda jobs: show(Progress(0, 0, note=f"earlier jobs to wait for: {jobs}")), 0.0
        )

    def run(self, plan: Plan, show: Callable[[Progress], None]) -> None:
        total = sum(span.rows for span in plan.spans)
        first_rows: list[tuple[float, int]] = []

        def report(jobs: int) -> None:
            done = total - sum(span.rows for span in self._store.still_missing(plan.spans))
            now, left = time.monotonic(), None
            if done and not first_rows:
                first_rows.append((now, done))
            elif first_rows and done > first_rows[0][1]:
                left = (total - done) * (now - first_rows[0][0]) / (done - first_rows[0][1])
            show(Progress(done, total, left, note=f"jobs in the queue: {jobs}"))

        try:
            self._submit(plan)
            self._queue.wait(report, _SILENCE_ALLOWED)
        except KeyboardInterrupt:
            self._queue.cancel()
            raise
        report(0)

    def _submit(self, plan: Plan) -> None:
        options = self._settings.slurm
        executor = self._submitit.SlurmExecutor(self._logs, max_num_timeout=0)
        executor.update_parameters(
            job_name=self._name,
            time=options.time,
            cpus_per_task=options.cpus_per_task,
            array_parallelism=options.jobs,
            setup=[*(f"export {name}=1" for name in ONE_THREAD), *options.setup],
            additional_parameters=options.options,
            stderr_to_stdout=True,
            use_srun=False,
            wckey=None,  # sites that enforce these refuse submitit's own
        )
        code = Code(self._design.code_folders)
        study = Parcel.of((self._design, self._settings, plan.working), code)
        shares, most = _divide(plan.spans, options.jobs), self._queue.largest_array()
        try:
            with patch.dict(os.environ):
                for name in _OVERRIDING:
                    os.environ.pop(name, None)
                for first in range(0, len(shares), most):
                    with executor.batch():
                        for spans in shares[first : first + most]:
                            executor.submit(_job, study, self._store.folder, spans)
        except self._submitit.core.utils.FailedJobError as error:
            raise StudyError(f"Slurm refused the jobs: {str(error).strip()}") from error


def _divide(spans: list[Span], jobs: int) -> list[list[Span]]:
    """Give each job a slice of every span, so that all take about as long."""
    shares: list[list[Span]] = [[] for _ in range(min(jobs, sum(map(len, spans))))]
    for position, span in enumerate(spans):
        for job, own in enumerate(shares):
            if part := share(range(span.start, span.stop), job + position, len(shares)):
                own.append(span.between(part.start, part.stop))
    return [own for own in shares if own]


def _job(study: Parcel, folder: Path, spans: list[Span]) -> None:
    # submitit ignores SIGTERM, and its warning of a time-out raises an exception, which would be
    # recorded as the failure of whichever replicate was running.
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    time_out = signal.Signals[f"SIG{os.environ.get('SUBMITIT_PREEMPT_SIGNAL', 'USR2')}"]
    signal.signal(time_out, signal.SIG_IGN)
    design, settings, working = study.open()
    Kit(design).prepare()
    store = Store(folder, design)
    with local_pool(design, settings.slurm.cpus_per_task) as pool:
        # A job that was requeued or pre-empted has stored some of its share.
        runner = Runner(design, store, store.still_missing(spans), working, settings.give_up_after)
        runner.run(pool, lambda _: None)
