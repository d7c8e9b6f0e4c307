import numpy as np
import pytest
from support import SITE, columns, paper, random_skies, refused, rest2, rmsd

from rest2cli import InputWarning, clear_sky
from rest2cli.validation import benchmark, retrieve_turbidity


def test_retrieval_undoes_the_model():
    skies = random_skies(20_000, seed=11)
    dni = clear_sky(**skies).dni
    others = {name: skies[name] for name in ("zenith", "alpha1", "alpha2", "water", "ozone", "no2", "pressure")}
    np.testing.assert_allclose(retrieve_turbidity(dni, **others).beta, skies["beta"], rtol=0, atol=1e-4)


def test_where_no_beta_fits():
    with pytest.warns(InputWarning, match=r"(?s)1 skipped: no beta fits: dni is above.*2 skipped: no beta fits"):
        found = retrieve_turbidity([1300, 5, -1, 800, 0, np.nan], [30, 30, 30, 30, 120, 30])
    assert np.isnan(found.beta).tolist() == [True, True, True, False, True, True]


def test_linke_by_kastens_formula():
    # Ineichen (2006), eq. 1, where the air mass is 2.000
    found = retrieve_turbidity(800, 60.095, pressure=1013.25)
    assert found.linke == pytest.approx(np.log(1366.1 / 800) * 11.2 / 2, rel=1e-4)


def test_it_follows_the_sunphotometer_on_the_benchmark():
    found = columns(rest2("turbidity", "-", *SITE, "--no2", 0.0003, stdin=benchmark.table().read()))
    assert list(found) == ["time", "zenith", "beta", "aod550", "linke"]
    # REST2's DNI is within 6 W/m2 RMSD there (Table 1), and 0.01 of beta is worth some 10 to 30 W/m2.
    assert rmsd(found["beta"], paper("table1-irradiance")["beta"]) < 0.005


@pytest.mark.parametrize("label", ["instant", "end"])
def test_its_output_feeds_series(label, here):
    options = (*SITE, "--label", label, "--water", 2, "--alpha", 0.9)
    measured = rest2("series", *options, "--beta", 0.1234, "--start", "2024-06-01T00:00-06:00", "--end", "2024-06-02")
    dni = columns(measured)["dni"]
    retrieved = rest2("turbidity", "-", *options, stdin=measured.stdout)
    np.testing.assert_allclose(columns(retrieved)["beta"], np.where(dni > 0, 0.1234, np.nan), atol=1e-4)
    np.testing.assert_allclose(columns(rest2("series", "-", *options, stdin=retrieved.stdout))["dni"], dni, atol=0.02)


def test_cells_are_empty_and_counted():
    result = rest2("turbidity", "-", stdin="zenith,dni\n30,1300\n30,\n30,900\n")
    assert np.isnan(columns(result)["beta"]).tolist() == [True, True, False]
    assert "1 skipped: no beta fits" in result.stderr
    assert "1 skipped: dni is missing" in result.stderr
    refused(rest2("turbidity", "-", stdin="zenith,ghi\n30,900\n"), "no measured dni")
