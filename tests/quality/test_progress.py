"""Steps, and who hears of them."""

import pickle
import random

from gridtally.quality.progress import Step, Tally, for_listener, tallied
from tests.support.steps import Steps


def test_a_step_is_text_and_survives_a_journey_between_processes():
    step = pickle.loads(pickle.dumps(Step("Reading a.csv", "Ingesting", 2, 5)))
    assert (step, step.task, step.done, step.total) == ("Reading a.csv", "Ingesting", 2, 5)


def test_a_plain_callback_hears_only_text():
    heard = []
    tally = Tally(heard.append, "Work", 10)
    list(tallied("abc", tally.part(5), "Part"))
    tally.add(1, "Six")
    for_listener(heard.append)(Step("", "Work", 7, 10))
    tally.finish()
    assert heard == ["Six"] and heard[0].done == 6


def test_parts_fill_their_share_of_the_whole_and_never_go_back():
    dice = random.Random(1)
    for _ in range(200):
        heard, shares = Steps(), [dice.randint(1, 50) for _ in range(dice.randint(1, 4))]
        whole = Tally(heard, "Whole", sum(shares))
        for n, share in enumerate(shares, start=1):
            sizes = [dice.choice([0, 1, 10**9]) for _ in range(dice.randint(0, 5))]
            assert list(tallied(sizes, whole.part(share), "Part", int)) == sizes
            assert heard.all[-1].done == sum(shares[:n])
        assert heard.whole_tasks() == ["Whole"]
