import re

import numpy as np
import pytest
from numba.core.caching import NullCache

from ner.arrays import hashing, kernel, machine_code
from ner.crf import lattice


def compiled(function, **options):
    """As a kernel, with no copy on disk, whose code Numba could not show."""
    made = kernel.Kernel(function, **options)
    made._cache = NullCache()
    return made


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


def indexing(matrix, flags, row, out):
    out[0], out[1], out[2] = matrix[-1, 0], matrix[row, 1], matrix[row][-1]
    out[3], out[4] = matrix[:, 1][row], len(matrix[row:])
    out[5] = row in (7, 1, ord("a"))
    out[6] = matrix[0, 0] not in (-1, 2)
    flags[row], flags[-1] = matrix[row, 1], flags[row]
    out[-1] = ord("ş")


@pytest.mark.parametrize("order", "CF")
def test_arrays_and_tuples_mean_what_they_do_in_python(order):
    matrix, results = np.array([[-1, 2, 3], [4, 5, 6], [7, 8, 9], [0, 1, 2]], "i1", order=order), []
    for function in (indexing, compiled(indexing)):
        flags, out = np.array([False, False, True]), np.zeros(8)
        function(matrix, flags, np.int32(1), out)
        results.append((flags.tolist(), out.tolist()))
    assert results[0] == results[1] == ([False, True, False], [0, 5, 6, 5, 3, 1, 0, 351])


def test_a_step_is_compiled_once_whatever_its_constants_and_a_kernel_may_serve_as_one():
    double = kernel.step(lambda number: 2 * number)
    inner = compiled(lambda number: double(number) + double(1) + double(2))
    assert compiled(lambda: inner(3) + 1)() == 13
    assert len(double.signatures) == 1
    with pytest.raises(TypeError, match="only a kernel"):
        double(1)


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


def test_a_kernel_is_compiled_again_only_for_a_change_in_what_it_imports(tmp_path, monkeypatch):
    (tmp_path / "ner/steps").mkdir(parents=True)
    files = {
        "top": "from ner.steps import (\n    middle,\n)\n",
        "steps/middle": "from ner.bottom import LIMIT\n",
        "bottom": "LIMIT = 1\n",
        "other": "",
    }
    monkeypatch.setattr(machine_code, "_ROOT", tmp_path)
    uncached = machine_code._source_and_imports.__wrapped__
    monkeypatch.setattr(machine_code, "_source_and_imports", uncached)

    def digest(**changes):
        for name, source in (files | changes).items():
            (tmp_path / f"ner/{name}.py").write_text(source)
        return machine_code._sources.__wrapped__("ner.top")

    assert digest() == digest(other="LIMIT = 2\n") != digest(bottom="LIMIT = 2\n")
