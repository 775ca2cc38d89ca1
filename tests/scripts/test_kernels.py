from ner.arrays.signatures import LIST
from scripts.build.kernels import observed_list


def test_the_list_has_the_kernels_that_each_work_calls_and_no_others():
    listed = LIST.read_text("utf-8").splitlines()
    assert listed == observed_list().splitlines(), "run `python -m scripts.build.kernels`"
