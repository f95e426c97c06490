"""Progress messages that also say how far long work has come."""

from collections.abc import Callable
from typing import Self

Progress = Callable[[str], None]


class Step(str):
    """A message like any other, with `done` out of `total` of a task. One without text only moves a bar.

    A task begins with a Step of nothing done, and ends with one where `done` is `total`.
    """

    task: str
    done: int
    total: int

    def __new__(cls, text: str, task: str, done: int, total: int) -> Self:
        step = super().__new__(cls, text)
        step.task, step.done, step.total = task, done, total
        return step

    def __reduce__(self) -> tuple[type["Step"], tuple[str, str, int, int]]:
        return Step, (str(self), self.task, self.done, self.total)


def for_listener(progress: Progress) -> Progress:
    """A callback or a log is handed no Step without text, unless it has the attribute `every_step` set."""
    if getattr(progress, "every_step", False):
        return progress

    def with_text(message: str) -> None:
        if message:
            progress(message)

    return with_text
