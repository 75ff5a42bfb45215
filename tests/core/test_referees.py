import re
from pathlib import Path

import pytest
import referee
import referee_calls


@pytest.mark.parametrize("module", [referee, referee_calls])
def test_a_referee_uses_nothing_of_the_product(module):
    assert not re.search(r"mast_core|data_sources|mast_dashboard|fitting", Path(module.__file__).read_text())
