import numpy as np
import pytest

from gridmaint.cascade.contingencies import insecure_outages
from gridmaint.dispatch.highs import solve_with_highs
from tests.reference import reference_model


@pytest.mark.parametrize("name", ["six_bus", "ieee57"])
def test_the_screen_misses_no_outage_that_sheds_or_overloads(name):
    model = reference_model(name)
    found, unlimited = (
        {each.branch: each for each in insecure_outages(model)},
        np.full(len(model.limit_mw), 1e6),
    )
    assert 0 < len(found) < len(model.limit_mw)
    for branch in range(len(model.limit_mw)):
        shed_mw = solve_with_highs(model.grid, model.limit_mw, np.array([branch]))[0]
        assert (found[branch].shed_mw if branch in found else 0) == pytest.approx(shed_mw, abs=1e-5)
        if branch not in found or not found[branch].splits:
            loading = np.abs(solve_with_highs(model.grid, unlimited, np.array([branch]))[1]) / model.limit_mw
            assert (branch in found) == (loading.max() > 1 + 1e-6)
            assert branch not in found or found[branch].loading == pytest.approx(loading.max(), abs=1e-4)
