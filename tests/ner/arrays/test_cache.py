import pickle

import numpy as np

from ner.arrays.cache import RowCache, Rows


class Runs:
    """Key n has n % 3 + 1 rows, each holding n."""

    def __init__(self):
        self.cache, self.computed = RowCache((1,), np.int64, megabytes=1), []

    def fetch(self, keys):
        def compute(new):
            self.computed += keys[new].tolist()
            return np.repeat(keys[new], keys[new] % 3 + 1)[:, None], keys[new] % 3 + 1

        return self.cache.fetch(keys, compute)


def test_a_full_cache_forgets_and_leaves_earlier_answers_right():
    runs = Runs()
    asked = [np.arange(first, first + 9_000) for first in range(0, 60_000, 5_000)]
    answers = [runs.fetch(keys) for keys in asked]
    assert len({id(rows) for rows, _, _ in answers}) > 1
    for keys, (rows, starts, ends) in zip(asked, answers, strict=True):
        assert (ends - starts == keys % 3 + 1).all()
        assert (rows[starts, 0] == keys).all() and (rows[ends - 1, 0] == keys).all()


def test_a_full_cache_reuses_its_memory_unless_a_part_of_an_answer_is_held():
    runs, addresses = Runs(), set()
    for first in range(0, 60_000, 5_000):
        keys = np.arange(first, first + 6_000)
        rows, starts, _ = runs.fetch(keys)
        assert (rows[starts, 0] == keys).all()
        addresses.add(rows.ctypes.data)
        del rows
    assert len(addresses) == 1
    held = runs.fetch(keys)[0][10:].T
    before = held.copy()
    runs.fetch(np.arange(100_000, 115_000))
    assert (held == before).all()


def test_a_full_cache_keeps_what_is_used_most():
    runs, common = Runs(), np.arange(1_000)
    for first in range(1_000, 100_000, 3_000):
        runs.fetch(common)
        runs.fetch(common)
        runs.fetch(np.arange(first, first + 3_000))
    assert len(runs.computed) == 100_000
    runs.fetch(np.arange(1_000, 100_000))
    assert len(runs.computed) > 180_000


def test_forgetting_leaves_no_part_of_the_table_crowded():
    runs = Runs()
    for first in range(0, 100_000, 2_000):
        runs.fetch(np.random.default_rng(first).integers(2**62, size=2_000))
        empty_rows = np.flatnonzero(runs.cache._table[:, 1] == 0)
        assert np.diff(empty_rows, prepend=0).max() < 200


def test_more_keys_at_once_than_the_cache_holds():
    runs, keys = Runs(), np.arange(100_000)
    runs.fetch(keys[::2])
    rows, starts, _ = runs.fetch(keys)
    assert (rows[starts, 0] == keys).all()


def test_pickled_rows_leave_the_rest_of_the_cache_behind():
    rows = Rows(*Runs().fetch(np.array([7, 5]))[:2])
    pickled = pickle.dumps(rows)
    assert len(pickled) < 1_000
    assert pickle.loads(pickled).column(0).tolist() == [7, 5]
