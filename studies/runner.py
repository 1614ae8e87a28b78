"""Running many independent tasks, in this process or on Dask workers, with a progress bar."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TypeVar

from fumarole.errors import InputError
from fumarole.interrupts import deferring_interrupts, finishing_if_quick, interruptible

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

Keep = Callable[[Task, Outcome], None]


@dataclass(frozen=True)
class Runner:
    """Tasks run in this process, on ``workers`` processes of this machine, or on the cluster at ``scheduler``."""

    workers: int | None = None
    scheduler: str | None = None
    progress: bool = True

    def __post_init__(self) -> None:
        if self.is_here:
            return
        if self.workers is not None and self.scheduler is not None:
            raise InputError("Give either workers or a scheduler, not both.")
        most = 4 * (os.cpu_count() or 1)
        if self.workers is not None and not (isinstance(self.workers, int) and 1 <= self.workers <= most):
            raise InputError(f"workers = {self.workers!r}: give a whole number from 1 to {most}, four for each core.")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("scheduler is empty. Give its address, as in tcp://127.0.0.1:8786.")
        if find_spec("distributed") is None:
            raise InputError("Workers and schedulers need Dask. Install it with: pip install 'fumarole[dask]'")

    @property
    def is_here(self) -> bool:
        return self.workers is None and self.scheduler is None

    def run(
        self,
        work: Callable[[Task], Outcome],
        tasks: Sequence[Task],
        keep: Callable[[Task, Outcome], None],
        *,
        title: str,
        done: int = 0,
    ) -> None:
        """One batch of :meth:`started`."""
        if tasks:
            with self.started(work, title, done + len(tasks), done) as run:
                run(tasks, keep)

    @contextmanager
    def started(
        self, work: Callable[[Task], Outcome], title: str, total: int, done: int = 0
    ) -> Iterator[Callable[[Iterable[Task], Keep[Task, Outcome]], None]]:
        """Gives ``run(tasks, keep)``, which calls ``keep`` in this process with each task and outcome, in any order.

        So workers need not share a disk. Each has one copy of ``work``, which may hold a model from task to task.
        The progress bar, on standard error, counts from the tasks that were ``done`` before.
        """
        with ExitStack() as stack:
            cluster = None
            if not self.is_here:
                from fumarole.studies.cluster import connected

                cluster = stack.enter_context(connected(work, self.workers, self.scheduler))
            advance = stack.enter_context(self._bar(title, done, total))

            def run(tasks: Iterable[Task], keep: Keep[Task, Outcome]) -> None:
                def finish(task: Task, outcome: Outcome) -> None:
                    keep(task, outcome)
                    advance()

                if cluster is not None:
                    with deferring_interrupts():  # Dask's client is not safe to interrupt
                        cluster.run(tasks, finish)
                    return
                with interruptible():
                    for task in tasks:
                        with finishing_if_quick():
                            outcome = work(task)
                            with deferring_interrupts():  # which first raises any that the work took for a failure
                                finish(task, outcome)

            yield run

    @contextmanager
    def _bar(self, title: str, done: int, total: int) -> Iterator[Callable[[], None]]:
        """A log file cannot be redrawn, so it gets a line for each tenth."""
        from rich import progress
        from rich.console import Console

        console = Console(stderr=True, quiet=not self.progress)
        columns = progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeElapsedColumn()
        shown = self.progress and console.is_terminal
        left = progress.TimeRemainingColumn()
        with progress.Progress(
            title,
            *columns,
            left,
            "left",
            console=console,
            redirect_stdout=False,
            disable=not shown,
            refresh_per_second=2,
        ) as bar:
            task = bar.add_task(title, total=total, completed=done)

            def advance() -> None:
                bar.advance(task)
                count = int(bar.tasks[0].completed)
                if not shown and 10 * count // total > 10 * (count - 1) // total:
                    remaining = f", {left.render(bar.tasks[0])} left" if bar.tasks[0].time_remaining else ""
                    console.out(f"{title}: {count}/{total}{remaining}", highlight=False)

            yield advance
