"""A `progress` callback that keeps every Step."""

from itertools import groupby

from gridtally.quality.progress import Step


class Steps:
    every_step = True

    def __init__(self):
        self.all = []

    def __call__(self, message):
        if isinstance(message, Step):
            self.all.append(message)

    def whole_tasks(self):
        """The tasks in order. Each must begin at nothing, never go back, and end at its total."""
        tasks = [(task, list(steps)) for task, steps in groupby(self.all, lambda step: step.task)]
        for task, steps in tasks:
            done = [step.done for step in steps]
            assert done == sorted(done) and (done[0], {done[-1]}) == (0, {step.total for step in steps}), (task, done)
        return [task for task, _ in tasks]
