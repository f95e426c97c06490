"""However days are divided into runs and pieces, each is in exactly one."""

from datetime import date, timedelta
from random import Random

import pytest

from gridtally.store.calculation.shards import PIECE_COST, alike, chunks, side_by_side


def july(markets, days, count=2):
    return {(market, date(2025, 7, day)): count for day in days for market in markets}


def dates(pieces):
    return [sorted({day.day for _, day in piece}) for piece in pieces]


def test_a_backfill_is_cut_at_the_chunk_size_and_not_at_gaps():
    days = july(("aeso", "ieso"), (1, 2, 9, 20, 31))
    assert dates(chunks(days, 20)) == [[1, 2, 9, 20, 31]]
    assert dates(chunks(days, 8)) == [[1, 2], [9, 20], [31]]
    assert len(chunks(days, 1)) == 5


def test_pieces_divide_the_markets_unless_one_has_most_of_the_work():
    even = july(("aeso", "ieso", "caiso"), (1, 2))
    assert [len({market for market, _ in piece}) for piece in side_by_side(even, 2)] == [2, 1]
    assert dates(side_by_side(july(["aeso"], (1, 2, 3, 4), 100) | july(["ieso"], [1]), 2)) == [[1, 2], [3, 4]]
    assert len(side_by_side(july(["aeso"], [1]), 2)) == len(side_by_side(even, 0)) == 1
    assert side_by_side({}, 2) == []


def test_a_day_that_wants_many_resources_does_not_drag_them_through_a_month():
    many = frozenset(f"R{n}" for n in range(PIECE_COST))
    wanted = july(["aeso"], range(1, 31), frozenset({"R1"})) | july(["aeso"], [31], many)
    assert [(len(days), len(names)) for days, names in alike(wanted)] == [(30, 1), (1, PIECE_COST)]


@pytest.mark.parametrize("seed", range(20))
def test_no_day_is_lost_or_taken_twice(seed):
    dice = Random(seed)
    days = {
        (dice.choice("abcd"), date(2025, 1, 1) + timedelta(dice.randrange(40))): dice.choice((0, 1, 30, 900))
        for _ in range(dice.randrange(1, 60))
    }
    most = dice.randrange(1, 5)
    pieces = side_by_side(days, most)
    assert len(pieces) <= most
    wanted = {key: frozenset(dice.sample(range(2000), count)) for key, count in days.items()}
    groups = alike(wanted)
    assert all(wanted[key] <= names for own, names in groups for key in own)
    for divided in (pieces, chunks(days, 1000), [own for own, _ in groups]):
        assert all(divided)
        assert sorted(key for own in divided for key in own) == sorted(days)
