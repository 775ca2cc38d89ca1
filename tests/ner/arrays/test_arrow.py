import pyarrow as pa
from hypothesis import given, settings
from hypothesis import strategies as st

from ner.arrays.arrow import from_strings, to_strings
from ner.arrays.strings import Strings


@given(st.lists(st.text()), st.integers(0, 3))
@settings(deadline=None)
def test_strings_go_to_arrow_and_back_as_pythons_codec_has_them(texts, skipped):
    array = from_strings(Strings.pack(texts))
    assert array.equals(pa.array(texts, pa.string()))
    assert to_strings(array[skipped:]).unpack() == texts[skipped:]


def test_the_bounds_of_each_width():
    texts = [chr(point) for point in (0, 0x7F, 0x80, 0x7FF, 0x800, 0xFFFF, 0x10000, 0x10FFFF)]
    assert to_strings(pa.array(texts)).unpack() == texts
    assert from_strings(Strings.pack([*texts, "a\ud800"])).to_pylist() == [*texts, "a\ufffd"]
