import pytest

import fuzz


@pytest.mark.parametrize("target", fuzz.TARGETS, ids=lambda target: target.__name__)
def test_a_damaged_file_is_usable_or_refused_by_name(target, tmp_path):
    accepted = [fuzz.run_case(target, seed, tmp_path) for seed in range(400)]
    assert any(accepted) and not all(accepted)
