"""Progress messages that also say how far long work has come."""

from collections.abc import Callable, Iterator, Sequence
from typing import Self, TypeVar

Progress = Callable[[str], None]
SETTLING = "Settling"
Item = TypeVar("Item")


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


class Tally:
    """Counts the work done on a task, and tells `progress` of it in Steps."""

    def __init__(self, progress: Progress, task: str, total: int) -> None:
        self.progress, self.task, self.done, self.total = for_listener(progress), task, 0, total
        self.say("")

    def say(self, text: str) -> None:
        self.progress(Step(text, self.task, self.done, self.total))

    def add(self, amount: int, text: str = "") -> None:
        self.done = min(self.done + amount, self.total)
        self.say(text)

    def finish(self) -> None:
        self.add(self.total)

    def part(self, amount: int) -> Progress:
        """For a task within this one, whose Steps fill the next `amount` of it."""
        start = self.done

        def within(message: str) -> None:
            if isinstance(message, Step):
                reached = start + (amount * message.done // message.total if message.total else amount)
                self.add(max(reached - self.done, 0), str(message))
            else:
                self.progress(message)

        within.every_step = True  # type: ignore[attr-defined]
        return within


def tallied(
    items: Sequence[Item], progress: Progress, task: str, weight: Callable[[Item], int] = lambda _: 1
) -> Iterator[Item]:
    """The items, as a task. Each counts as done when the next is asked for."""
    weights = [weight(item) for item in items]
    tally = Tally(progress, task, sum(weights))
    for item, amount in zip(items, weights, strict=True):
        yield item
        tally.add(amount)
