import numpy as np
import pytest

from ner.arrays.hashing import MISSING, build_table, find_all, insert_all, new_table
from ner.arrays.searching import count_up_to
from ner.arrays.strings import Strings


@pytest.mark.parametrize("bounds", [[], [3], [0, 2, 2, 7]])
def test_counts_equal_numpys_in_any_order(bounds):
    bounds, values = np.array(bounds, np.int64), np.array([-1, 2, 2, 9, 0, 7, 3, 1])
    assert (count_up_to(bounds, values) == np.searchsorted(bounds, values, "right")).all()


@pytest.mark.parametrize("count", [0, 1, 5, 3_000])
def test_a_table_finds_its_keys_and_no_others(count):
    keys = np.arange(count) - count // 2
    table = build_table(keys)
    assert (find_all(table, keys) == np.arange(count)).all()
    assert (find_all(table, np.arange(500) + count) == MISSING).all()


def test_keys_go_on_past_full_buckets_and_the_tables_end():
    table = new_table(40)
    keys = np.random.default_rng(0).integers(2**62, size=len(table))
    insert_all(table, keys[1:], np.arange(1, len(keys)))
    assert find_all(table, keys).tolist() == [MISSING, *range(1, len(keys))]


def test_strings_of_any_length_are_packed_and_taken_whole():
    texts = [
        "",
        "a\0",
        "\ud800😀",
        *("şğüıöçİ0123456789abcdef" * 2)[:40].partition("5"),
        "x" * 16,
        "\0",
    ]
    order = np.array([7, 5, 0, 6, 1, 5, 2, 3, 4])
    assert Strings.pack(texts).take(order).unpack() == [texts[row] for row in order]
