import re

import numba
import numpy as np
import pytest

from ner.arrays import hashing, kernel
from ner.crf import lattice


def compiled(function, **options):
    """As a kernel, with no copy on disk, whose code Numba could not show."""
    return numba.njit(**kernel._OPTIONS, **options)(function)


def machine_independent_code(function):
    return function.inspect_llvm(function.signatures[0])


def test_a_code_may_overflow_where_the_compiler_knows_the_signs():
    expected = hashing.hash_text("www")
    assert expected < 0

    @compiled
    def is_expected(chars):
        return hashing.hash_span(chars, 0, len(chars)) == expected

    assert is_expected(np.frombuffer(b"www", np.uint8))
    assert not re.search(
        rf"mul n\w+ .*{hashing._MULTIPLIER}", machine_independent_code(is_expected)
    )


def test_a_negative_index_does_not_count_from_the_end():
    read = compiled(lambda matrix, row: matrix[row, 0], boundscheck=True)
    assert read(np.eye(2), 0) == 1
    with pytest.raises(IndexError):
        read(np.eye(2), -1)


def test_viterbi_and_row_additions_are_vector_instructions():
    chain = lattice.Chain.new(("O", "B-X"), np.zeros((2, 2), np.float32), 1.0)
    scores, best, labels = (
        np.eye(16, dtype=np.float32),
        np.zeros((16, 16), np.float32),
        np.zeros(2, np.int32),
    )
    viterbi = compiled(lambda chain, scores, best, out: lattice.viterbi(chain, scores, best, out))
    add_row = compiled(lambda target, source: lattice.add_row(target, 0, source, 1))
    viterbi(chain, scores, best, labels)
    add_row(scores, scores)
    assert labels.tolist() == [0, 1]
    assert scores[0, :3].tolist() == [1, 1, 0]
    for function in (viterbi, add_row):
        assert "fadd <16 x float>" in machine_independent_code(function)
