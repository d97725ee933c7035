"""Run a study as a Slurm job array. Each job writes its share straight to the shared folder."""

import getpass
import os
import shutil
import signal
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

from simstudy.study._backends._extras import import_extra
from simstudy.study._backends._pools import local_pool
from simstudy.study._design import Code, Design, Settings, Span, digest, gaps, share
from simstudy.study._errors import StudyError, describe
from simstudy.study._run import Plan, Progress, Runner
from simstudy.study._store import REPLICATES, Store, stored_ranges
from simstudy.study._worker import ONE_THREAD, Kit, Parcel

_SILENCE_ALLOWED = 300.0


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
        self._own_jobs = [f"--name={self._name}", f"--user={getpass.getuser()}"]

    def await_earlier_jobs(self, show: Callable[[Progress], None]) -> None:
        """Jobs outlive a command that was cut off; their work must not be submitted again."""
        self._wait(lambda jobs: show(Progress(0, 0, note=f"earlier jobs to wait for: {jobs}")), 0.0)

    def run(self, plan: Plan, show: Callable[[Progress], None]) -> None:
        total = sum(span.rows for span in plan.spans)
        first_rows: list[tuple[float, int]] = []

        def report(jobs: int) -> None:
            done, now, left = total - self._rows_missing(plan.spans), time.monotonic(), None
            if done and not first_rows:
                first_rows.append((now, done))
            elif first_rows and done > first_rows[0][1]:
                left = (total - done) * (now - first_rows[0][0]) / (done - first_rows[0][1])
            show(Progress(done, total, left, note=f"jobs in the queue: {jobs}"))

        try:
            self._submit(plan)
            self._wait(report, _SILENCE_ALLOWED)
        except KeyboardInterrupt:
            subprocess.run(["scancel", *self._own_jobs], check=False)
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
        )
        code = Code(self._design.code_folders)
        study = Parcel.of((self._design, self._settings, plan.working), code)
        shares = _divide(plan.spans, options.jobs)
        try:
            with executor.batch():
                for spans in shares:
                    executor.submit(_job, study, self._store.folder, spans)
        except self._submitit.core.utils.FailedJobError as error:
            raise StudyError(f"Slurm refused the jobs: {str(error).strip()}") from error

    def _wait(self, report: Callable[[int], None], silence_allowed: float) -> None:
        # squeue, since submitit's own watcher needs accounting, which not every cluster keeps.
        command = ["squeue", "--noheader", "--array", "--format=%i", *self._own_jobs]
        began = answered = time.monotonic()
        while True:
            try:
                listing = subprocess.run(command, capture_output=True, text=True, check=True)
            except subprocess.CalledProcessError as error:
                if time.monotonic() - answered >= silence_allowed:
                    cause = error.stderr.strip() or describe(error)
                    raise StudyError(f"squeue does not answer: {cause}") from error
            else:
                answered = time.monotonic()
                if not (jobs := len(listing.stdout.split())):
                    return
                report(jobs)
            time.sleep(min(1 + (time.monotonic() - began) / 20, 30))

    def _rows_missing(self, spans: list[Span]) -> int:
        own, missing = self._store.own, 0
        for span in spans:
            stored = stored_ranges(
                self._store.folder / REPLICATES / own.cells[span.cell.key].folder
            )
            for name in span.procedures:
                present = stored.get(own.prefixes[name], ())
                missing += sum(map(len, gaps(range(span.start, span.stop), present)))
        return missing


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
    with local_pool(design, settings.slurm.cpus_per_task) as pool:
        runner = Runner(design, Store(folder, design), spans, working, settings.give_up_after)
        runner.run(pool, lambda _: None)
