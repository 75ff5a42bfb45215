import numpy as np

from mast_core.windows import lagged


def test_a_whole_number_as_the_fill_rounds_nothing():
    assert lagged(np.array([[0.5], [1.75], [2.0]]), 1, fill=0).tolist() == [[0], [0.5], [1.75]]
