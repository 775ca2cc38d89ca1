from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from transforms.bundles import Bundle, by_key
from transforms.folder import Folder
from transforms.grouping import in_lots, stable_order
from transforms.statistics import summing
from transforms.statistics.counting import count_by
from transforms.statistics.declaration import Summed
from transforms.statistics.partial import count_part


@pytest.fixture
def folder(tmp_path):
    return Folder.at(str(tmp_path))


def sums_of(sentences, day=None):
    """One document whose sentences hold these place names."""
    rows = [
        {"doc_id": "a", "sentence": number, "canonical": name, "entity": name, "type": "LOCATION"}
        for number, names in enumerate(sentences)
        for name in names
    ]
    dates = {"published": pa.nulls(1, pa.timestamp("us", "UTC")), "day": pa.array([day], "date32")}
    documents = {"doc_id": ["a"], "sentences": [len(sentences)], "tokens": [len(rows)], **dates}
    tables = {
        "entities": pa.Table.from_pylist(rows),
        "documents": pa.table(documents),
        "rejects": pa.table({"reason": pa.nulls(0, pa.string())}),
    }
    return count_part(tables)


def add_up(folder, parts, width):
    rows, cells = [], []
    for number, sums in enumerate(parts):
        folder.write(str(number), sums.sealed())
        dealt = summing.deal(summing.Lot(number, [str(number)], width), folder)
        rows, cells = rows + dealt.rows, cells + dealt.cells
    for key, shares in by_key(rows):
        summing.sum_rows(key, shares, folder)
    for key, shares in by_key(cells):
        summing.sum_cell(key, shares, folder)
    return cells


def test_a_name_in_every_sentence_weighs_on_no_single_cell(folder):
    sums = sums_of([["Ankara", f"Köy {number}"] for number in range(4000)])
    loads = [
        len(Bundle.unpack(packed).tables["pairs"]) for _, packed in add_up(folder, [sums], 8)[:8]
    ]
    assert sum(loads) == 4000 and max(loads) < 600


def test_a_sentence_that_lists_many_names_gives_no_pairs():
    sentences = [[f"{size}-{number}" for number in range(size)] for size in (30, 31, 900)]
    assert len(sums_of(sentences).tables["pairs"]) == 30 * 29 // 2


@pytest.mark.parametrize("width", [1, 3])
def test_sums_do_not_depend_on_partitions_or_folding(folder, tmp_path, monkeypatch, width):
    monkeypatch.setattr(summing, "_ROWS_BEFORE_FOLDING", 0)
    old = date(1923, 10, 29)
    parts = [[["Van", "Muş"]], [["Ağrı"]], [["Muş", "Van", "Muş"], ["Bolu", "Van"]], [["Bolu"]]]
    add_up(folder, [sums_of(part, old) for part in parts], width)
    pairs = pq.read_table(tmp_path / "stats/pairs").sort_by("first").to_pylist()
    assert [(row["first"], row["second"], row["sentences"], 2 ** row["pmi"]) for row in pairs] == [
        ("Bolu", "Van", 1, pytest.approx(5 / 6)),
        ("Muş", "Van", 2, pytest.approx(10 / 6)),
    ]
    daily = pq.read_table(tmp_path / "stats/linked/daily").to_pylist()
    assert {row["day"] for row in daily} == {old}
    assert {row["entity"]: row["mentions"] for row in daily} == {
        "Van": 3,
        "Muş": 3,
        "Bolu": 2,
        "Ağrı": 1,
    }


def test_a_declared_statistic_may_be_nested_and_keyed_by_a_number(folder, tmp_path, monkeypatch):
    by_sentence = Summed(
        name="places/by_sentence",
        keys={"sentence": pa.int64()},
        counts=("mentions",),
        count=lambda rows: count_by(rows.tables["entities"], ["sentence"]),
        spread_by="sentence",
    )
    for module in ("summing", "partial"):
        monkeypatch.setattr(f"transforms.statistics.{module}.STATISTICS", [by_sentence])
    add_up(folder, [sums_of([["Van"], ["Van", "Muş"]])] * 2, 2)
    stored = pq.read_table(tmp_path / "stats/places/by_sentence")
    assert stored.schema == by_sentence.schema
    assert stored.to_pydict() == {"sentence": [0, 1], "mentions": [2, 4]}


@pytest.mark.parametrize("scale", [1, 2**61])
def test_keys_of_any_size_are_ordered_stably(scale):
    assert stable_order(np.array([2, 0, 2, 1, 0]) * scale).tolist() == [1, 4, 3, 0, 2]


def test_lots_are_even_and_the_grid_grows_with_the_sums_up_to_a_bound():
    assert in_lots(dict.fromkeys("abcdefgh", 10), 1000, 2) == [list("abcd"), list("efgh")]
    assert len(in_lots(dict.fromkeys(range(100), 10), 300, 2)) == 4
    widths = [summing.plan_lots({"a": size << 20}, 1)[0].width for size in (0, 10, 700, 10**6)]
    assert widths == [1, 1, 8, 64]
