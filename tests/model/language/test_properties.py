"""Properties of the reader, on generated text."""

import contextlib
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from random_files import random_file

from nkbr import NkbrError, load_model

quick = settings(
    max_examples=60,
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
AR = "var y; varexo e; parameters a; {} model; y = a*e; end; shocks; var e = 1; end;"
PIECES = [
    *"();,=#@[]{}$'\"%^*-.:~\\\n",
    *("", "1e999", "0", "end", "end;", "@#endif\n", "(+1)", "/*", "...", "if ", "for ", "é", "²"),
    *("M_.", "options_.", "oo_.steady_state", "var ", "a", "level", "steady;", "stoch_simul;"),
]
FILES = sorted((Path(__file__).parents[1] / "files").glob("*.mod"))


def joined(parts):
    """Python's precedence is that of the three languages, so the texts need few brackets."""
    return st.one_of(
        st.tuples(parts, st.sampled_from([" + ", " - ", "*", "/", "*-"]), parts).map("".join),
        parts.map("({})".format),
        parts.map("(-({})^2)".format),
        parts.map("exp(cos({}))".format),
        st.tuples(parts, parts).map(lambda pair: "max({}, {})".format(*pair)),
    )


arithmetic = st.recursive(st.sampled_from(["1", "2.", ".5", "3e-1", "7"]), joined, max_leaves=8)


@quick
@given(arithmetic)
def test_dynare_matlab_and_macros_compute_as_python_does(write_model, text):
    try:
        expected = eval(text.replace("^", "**"), {"exp": math.exp, "cos": math.cos})
    except ZeroDivisionError:
        assume(False)
    for lines in (f"a = {text};", f"v = [9 {text}];\na = v(2);", f"a = @{{{text}}};"):
        assert load_model(write_model(AR.format(lines))).point()[0] == pytest.approx(expected)


@quick
@given(st.integers(0, 10**6), st.data())
def test_comments_between_lines_change_nothing(write_model, seed, data):
    lines = random_file(8 * seed + 1).split("\n")
    words = data.draw(st.text("a=9;'\"$%/ [(end", max_size=12))
    comment = data.draw(st.sampled_from([f"// {words}", f"% {words}", f"/* {words}\n {words} */"]))
    at = data.draw(st.integers(0, len(lines)))
    assume("verbatim;" not in lines[at - 2 : at] or comment[0] == "%")
    plain = load_model(write_model("\n".join(lines))).point()
    commented = load_model(write_model("\n".join([*lines[:at], comment, *lines[at:]]))).point()
    np.testing.assert_array_equal(commented, plain)


@quick
@given(st.integers(0, 10**6), st.floats(0.3, 0.9))
def test_setting_a_value_is_like_writing_it_everywhere(write_model, seed, value):
    text = random_file(8 * seed + 1).replace("spread = spread/2 + level/4;", "")
    written = text.replace("spread = 0.6;", f"spread = {value!r};")
    changed = load_model(write_model(text)).point({"spread": value})
    np.testing.assert_allclose(changed, load_model(write_model(written)).point(), rtol=1e-13)


@settings(quick, max_examples=300)
@given(
    st.integers(0, 10**6), st.lists(st.sampled_from(PIECES), min_size=1, max_size=2), st.randoms()
)
def test_a_damaged_file_is_solved_or_refused_and_never_crashes(write_model, seed, pieces, rng):
    text = random_file(seed) if seed % 4 else FILES[seed % len(FILES)].read_text()
    for piece in pieces:
        at = rng.randrange(len(text))
        text = text[:at] + piece + text[at + rng.randrange(4) :]
    with contextlib.suppress(NkbrError):
        assert np.isfinite(load_model(write_model(text)).rule().impact).all()
