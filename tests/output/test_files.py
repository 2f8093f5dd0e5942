import pytest
from hypothesis import given
from hypothesis import strategies as st

from mhngarch.output.files import atomic_path
from mhngarch.output.text import file_stem


@given(st.text(min_size=1), st.text(min_size=1))
def test_file_stems_are_safe_and_distinct(first, second):
    stem = file_stem(first)
    assert stem.isascii() and stem.replace("_", "a").replace(".", "a").replace("-", "a").isalnum()
    assert stem[0] not in ".-" and len(stem) <= 80
    assert (stem == file_stem(second)) == (first == second)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    target = tmp_path / "result"
    target.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("result", "old")]
