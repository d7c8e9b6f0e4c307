"""Expected values: Tables 1-3 of Gueymard (2008), Solar Energy 82, 272-285."""

import numpy as np
import pytest
from support import EXAMPLES, TEST1, paper, rest2, results, rmsd

TABLE1 = paper("table1-irradiance")


@pytest.fixture(scope="module")
def printed():
    return results(TEST1.read_bytes())


@pytest.mark.parametrize(("heading", "name"), [("Bnorm", "dni"), ("Dhor", "dhi"), ("Ghor", "ghi")])
def test_table_1(printed, heading, name):
    np.testing.assert_allclose(printed[heading], TABLE1[f"rest2_{name}"], rtol=0, atol=0.4)


@pytest.mark.parametrize(("letter", "part"), [("B", "beam"), ("D", "diffuse"), ("G", "global")])
@pytest.mark.parametrize(("name", "kind", "limit"), [("table2-illuminance", "lum", 0.1), ("table3-par", "par", 0.2)])
def test_tables_2_and_3(printed, name, kind, limit, letter, part):
    table = paper(name)
    rows = table["case"].astype(int) - 1
    np.testing.assert_allclose(printed[letter + kind][rows], table[f"rest2_{part}"], rtol=0, atol=limit)


@pytest.mark.parametrize(
    ("heading", "name", "percent"), [("Bnorm", "dni", 0.8), ("Dhor", "dhi", 3.0), ("Ghor", "ghi", 0.6)]
)
def test_rmsd_against_the_measurements(printed, heading, name, percent):
    measured = TABLE1[f"measured_{name}"]
    assert round(100 * rmsd(printed[heading], measured) / measured.mean(), 1) == percent


def test_tau550_is_angstroms_law_in_band_1(printed):
    beta1 = TABLE1["beta"] * 0.7 ** (TABLE1["alpha1"] - TABLE1["alpha2"])  # eq. 5
    np.testing.assert_allclose(printed["tau550"], beta1 * 0.55 ** -TABLE1["alpha1"], atol=5.1e-5)


@pytest.mark.parametrize("name", ["Test1", "Test2", "Test3"])
def test_the_shipped_outputs_are_current(name):
    """They come from this program. The tests above are what pins its numbers."""
    result = rest2("run", EXAMPLES / name / "REST2_inp.txt")
    assert result.stdout_bytes == (EXAMPLES / name / "REST2_out.txt").read_bytes()
    assert (result.stderr == "") == (name != "Test3")
