"""Expected values: gfortran's own list-directed READ, and the plain Fortran of benchmarks/baseline.f90."""

import subprocess

import numpy as np
import pytest
from layouts import LAYOUTS, SKY, deck
from support import ROOT, random_skies, rest2, run

from rest2cli.cards.deck.cards import VOCABULARY
from rest2cli.cards.deck.grammar import read_line


@pytest.fixture(scope="module")
def baseline(fortran):
    program = fortran((ROOT / "benchmarks" / "baseline.f90").read_text())

    def compute(text):
        (path := program.with_name("deck")).write_text(text)
        path.with_name("out").write_bytes(subprocess.run([program, path], capture_output=True, check=True).stdout)
        return path.with_name("out")

    return compute


@pytest.mark.parametrize(("letter", "switches", "fields"), LAYOUTS, ids=[row[0] for row in LAYOUTS])
def test_every_layout_gives_the_same_bytes(baseline, letter, switches, fields):
    cases = [
        {"Z": 2.9 * i, "Hour": 0.8 * i, "Month": 1 + i % 12, "T": i - 5, "beta": 0.01 * i, "p": 700 + 10 * i}
        for i in range(1, 31)
    ]
    text = deck(switches, fields, SKY | {"Jhour": int(switches[-1])}, cases)
    assert run(text).stdout == baseline(text).read_text()


def test_the_whole_range_of_skies(baseline):
    skies = random_skies(3000, seed=5)
    # The baseline lacks the guard on PAR, which acts only past 85 degrees.
    skies["zenith"] *= 85 / 90
    cases = [{field: skies[name][i] for field, name in VOCABULARY.items() if name in skies} for i in range(3000)]
    text = deck(*LAYOUTS[0][1:], SKY | {"un": 0.03}, cases)
    result = rest2("diff", "-", baseline(text), stdin=run(text).stdout)
    assert result.stdout.endswith("same: 3,000 cases and 15 columns compared\n")


READER = """
real(8) :: v(4)
character(200) :: line
read(*, '(a)') line
v = -7
read(line, *) v
print '(4es25.17)', v
end
"""


@pytest.fixture(scope="module")
def reader(fortran):
    return fortran(READER)


@pytest.mark.parametrize(
    "line",
    [
        "1 2 3 4", "1\t2\t\t3 \t4", "1,2,3,4", " 1 , 2 ,3, 4,", "1;2;3;4", "2.D-4 .05 +1. 1q2", "1d+2 1.e2 .5E-1 -0",
        "2.-4 1.5+1 2003. 007", "2*1.3 2*.9", "1 2* 4", "1*5 3*-2.5d0", "1,,3,4", ",2, ,4", "1 2 / 3 4", "1 2 3 4/",
        "1 2 3 4 / 5", "1 2 3 4 ! 5", "1 2 3 4 text, and; more", "1 2 3 4 5 6", "1 2 3 5*4", "NaN 2 3 4",
        "0.1234567890123456789 1e-310 123456789.123456789 9007199254740993",
    ],
)  # fmt: skip
def test_a_line_is_read_as_gfortran_reads_it(reader, line):
    printed = subprocess.run([reader], input=line + "\n", text=True, capture_output=True, check=True).stdout
    expected = np.array(
        [float(word if "E" in word or "N" in word else word.replace("-3", "E-3")) for word in printed.split()]
    )
    expected[expected == -7] = np.nan  # where Fortran leaves a value as it was, we have a missing one
    np.testing.assert_array_equal([*read_line(line, 4).values, np.nan, np.nan][:4], expected)
