"""Data as Dynare's users keep it: .mat files, and .m scripts that are parsed and never run."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat, savemat

from nkbr.data.files import grid
from nkbr.data.files.mfile import script_variables
from nkbr.data.files.table import read_table
from nkbr.errors import DataError

SCRIPT = """clear all; close all
% a remark, with 'quotes' and [brackets]
%{
raw = 0;
%}
raw = [ 10 2.5 -1   % first
        12, 2.75, +1e-1; 11 3 ...
        NaN
        15. .5 4d0 ];
y = 100*diff(log(raw(:,1)));
p = raw(2:end,2)./raw(1:end-1,2) - 1;
r = -raw(2:4,end).^2/4 + 2^-1;
m = zeros(3,2); m(:,2) = y - mean(y); m(1:2,1) = 7;
g = m(:,2)'; h = g(end:-1:1)';
flat = m(:); n = size(raw,1) * length(g);
t = (1950:0.25:1950.5)';
"""


def test_a_script_computes_what_it_says():
    found = script_variables(SCRIPT)
    assert found["y"].ravel() == pytest.approx(100 * np.diff(np.log([10, 12, 11, 15])))
    np.testing.assert_allclose(found["r"].ravel(), [0.4975, np.nan, -3.5])


@pytest.mark.skipif(not shutil.which("octave"), reason="needs Octave")
def test_octave_agrees():
    Path("given.m").write_text(SCRIPT)
    subprocess.run(["octave", "-qf", "--eval", "given; save -v7 made.mat"], check=True, timeout=120)
    ours, theirs = script_variables(SCRIPT), loadmat("made.mat")
    assert set(ours) == {name for name in theirs if not name.startswith("__")}
    for name, value in ours.items():
        np.testing.assert_allclose(value, theirs[name], rtol=1e-13, strict=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y = [1;2];\nsystem('touch ran');", "line 2: 'system' starts no assignment"),
        ("y = [1;2];\n\ny = hpfilter(y);", "line 3: 'hpfilter' is neither"),
        ("y = [1;2];\nif 0\ny = [3;4];\nend", "line 2: 'if' starts no"),
        ("y = [1\n2\n3 - 4];", "line 3: '-' in a matrix"),
        ("y = [1 2\n3];", "line 2: the matrix's rows differ"),
        ("y = [1;2]; z = y*y';", r"'\*' of matrices"),
        ("y = [1;2]; z = y(3);", "line 1: index"),
        ("y = [1;2", "line 1"),
        ("y = zeros(1e6, 1e6);", "over 10,000,000 cells"),
        ("y = 1:1e12;", "over 10,000,000 cells"),
        ("y = " + "(" * 5000, "nests over 50"),
        ("y = 1;", "no vector"),
        ("y = [1;2]; r = [1;2;3];", "y has 2, r has 3"),
    ],
)
def test_scripts_that_are_refused(text, message):
    Path("data.m").write_text(text)
    with pytest.raises(DataError, match=rf"data\.m: .*{message}"):
        read_table("data.m")
    assert not Path("ran").exists()


WORDS = "y = [1;2] [1 2] ( ) : , ; end ' * ./ ^ - 0 2 1e400 NaN log diff size zeros {'a'} 'a' \n"


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS.split(" ")), max_size=9))
def test_no_script_crashes(words):
    try:
        found = script_variables("y = [1;2;3]; y = " + " ".join(words))
    except DataError as error:
        assert "line" in str(error) or "limit" in str(error)
    else:
        assert "y" in found


def test_a_saved_dseries_keeps_its_dates():
    Path("d.m").write_text(
        "FREQ__ = 4;\nINIT__ = '1994Q3';\nNAMES__ = {'y'; 'r'};\ny=[1;2];r=[3;4];"
    )
    names = np.array(["y", "r"], dtype=object)
    savemat("d.mat", {"INIT__": "1994Q3", "NAMES__": names, "DATA__": [[1.0, 3], [2, 4]]})
    for file in ("d.m", "d.mat"):
        assert read_table(file).loc["1994Q4"].to_dict() == {"y": 2, "r": 4}


def test_a_mat_file_gives_the_wanted_vectors_and_names_the_rest(monkeypatch):
    variables = {"y": [1.0, np.nan, 3], "long": np.zeros(9000), "options": {"a": 1}}
    savemat("d.mat", variables, do_compression=True)
    notes = []
    np.testing.assert_array_equal(read_table("d.mat", ["y"], say=notes.append)["y"], variables["y"])
    assert "options" in notes[0] and "long" in notes[1]
    monkeypatch.setattr(grid, "MAX_UNPACKED", 50_000)
    with pytest.raises(DataError, match="unpacks to over"):
        read_table("d.mat")


@pytest.mark.parametrize("content", [b"MATLAB 7.3 MAT-file", b"# Created by Octave", b"junk"])
def test_other_mat_formats_name_their_cure(content):
    Path("d.mat").write_bytes(content)
    with pytest.raises(DataError, match="-v7"):
        read_table("d.mat")
