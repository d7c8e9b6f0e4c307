import pytest
from support import EXAMPLES, TEST1, refused, rest2

REFERENCE = EXAMPLES / "Test1" / "REST2_out.txt"
TEXT = REFERENCE.read_text()
TITLE, HEADINGS, *ROWS = (line.split() for line in TEXT.splitlines())
BNORM = ROWS[0][1]


def diff(text, *options):
    return rest2("diff", "-", REFERENCE, *options, stdin=text)


def joined(rows, separator=" "):
    return "".join(separator.join(row) + "\n" for row in rows)


def changed(by):
    return TEXT.replace(BNORM, f"{float(BNORM) + by:.2f}")


ALIKE = {
    "itself": TEXT,
    "CSV": rest2("run", TEST1, "--format", "csv").stdout,
    "no header": joined(ROWS),
    "banners": "*** REST2, version 7.1 ***\n2003 runs\n\n" + TEXT.replace("\n", "\n-----\n") + "30 cases processed\n",
    "coarser": joined([HEADINGS, *([row[0], *(f"{float(x):.1f}" for x in row[1:])] for row in ROWS)]),
    "exponents": joined([HEADINGS, *([row[0], *(f"{float(x):.3E}" for x in row[1:])] for row in ROWS)]),
    "rearranged": joined([row[::-1] for row in (HEADINGS, *ROWS[::-1])], ","),
    "from a spreadsheet": joined([HEADINGS, *ROWS], ";").replace(".", ",").encode("utf-16"),
    "one unit off": changed(0.01),
}


@pytest.mark.parametrize("text", ALIKE.values(), ids=ALIKE)
def test_same(text):
    result = diff(text)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "same: 30 cases and 15 columns compared")


def test_each_columns_worst_difference():
    result = diff(changed(0.02))
    assert result.exit_code == 1
    assert result.stdout.splitlines()[1].split()[:4] == ["Bnorm", "1", "0.02", "1"]


def test_tolerances():
    assert [diff(changed(1), "--atol", atol).exit_code for atol in (0.9, 1)] == [1, 0]
    assert [diff(changed(6), "--rtol", rtol).exit_code for rtol in (0.009, 0.011)] == [1, 0]
    assert diff(changed(0.01), "--atol", 0).exit_code == 1
    refused(diff(TEXT, "--atol", "nan"))


def test_a_dropped_trailing_zero_does_not_widen_the_tolerance():
    assert diff(TEXT.replace(BNORM, BNORM[:3])).exit_code == 1


@pytest.mark.parametrize("cell", ["NaN", "*********", "Infinity"])
def test_a_cell_with_no_number_differs(cell):
    assert diff(TEXT.replace(BNORM, cell), "--rtol", 1).exit_code == 1


def test_missing_cases_and_columns():
    result = diff(joined(row[:-1] for row in (HEADINGS, *ROWS[:2], ROWS[3], *ROWS[7:])))
    assert result.exit_code == 1
    assert "4 cases missing from standard input: 3, 5-7" in result.stdout
    assert "1 column missing from standard input: ET_Irrad" in result.stdout


def test_several_decks_in_one_file(tmp_path):
    (tmp_path / "both").write_text(TEXT + TEXT)
    assert rest2("diff", "-", tmp_path / "both", stdin=TEXT + TEXT).exit_code == 0
    assert rest2("diff", "-", tmp_path / "both", stdin=TEXT + changed(1)).exit_code == 1


def test_never_same_when_nothing_was_compared(tmp_path):
    (empty := tmp_path / "empty").write_text(joined([HEADINGS]))
    refused(rest2("diff", empty, empty), "nothing was compared")
    refused(diff("Case# Other\n1 2.0\n"), "nothing was compared")
    refused(diff(""), "expected a results file")
    refused(rest2("diff", TEST1, TEST1), "expected a results file")
    result = diff(joined([HEADINGS]))
    assert result.exit_code == 1
    assert "same" not in result.stdout


def test_a_damaged_line_is_an_error():
    refused(diff(TEXT[:-30]), "line 32: expected 16 values")
    refused(diff(TEXT.replace(BNORM, "6OO.47")), "line 3, column 'Bnorm'")
    refused(diff(TEXT.replace("       1 ", "       l ", 1)), "line 3: found no Case#")
