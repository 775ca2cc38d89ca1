import runpy

import numba

MODULE = """
from pathlib import Path
from ner.arrays.stored import stored

calls = []

@stored
def words():
    calls.append(1)
    return Path(__file__).with_name("words.txt").read_text().split()

result = words()
"""


def test_a_result_is_worked_out_again_only_when_its_data_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_LOCATOR_CLASSES", "InTreeCacheLocator")
    (module := tmp_path / "module.py").write_text(MODULE)

    def run():
        made = runpy.run_path(str(module), run_name="module")
        return made["result"], len(made["calls"])

    (tmp_path / "words.txt").write_text("bir")
    assert [run(), run()] == [(["bir"], 1), (["bir"], 0)]
    (tmp_path / "words.txt").write_text("bir iki")
    assert run() == (["bir", "iki"], 1)
