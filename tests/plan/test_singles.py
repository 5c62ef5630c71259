import numpy as np
import pytest

from gridmaint.plan.singles import single_reductions
from gridmaint.risk.matrices import reduction
from tests.plan.problems import matrices_of, random_case


def test_each_column_has_the_reduction_and_error_of_its_own_plan():
    for seed in range(100):
        matrices = random_case(seed).matrices
        expected = [reduction(matrices, [column]) for column in range(matrices.columns)]
        mean, stderr = single_reductions(matrices)
        assert mean == pytest.approx([each.mean for each in expected], abs=1e-12)
        assert stderr**2 == pytest.approx([each.stderr**2 for each in expected], abs=1e-12)


@pytest.mark.parametrize(("rows", "columns"), [(0, 3), (3, 0)])
def test_with_no_blackouts_or_no_columns_nothing_is_reduced(rows, columns):
    mean, stderr = single_reductions(matrices_of(np.ones((rows, columns)), np.ones(rows)))
    assert mean.tolist() == stderr.tolist() == [0] * columns
