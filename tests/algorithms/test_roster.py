"""No public algorithm escapes the contract."""

from support import ALGORITHM_CLASSES, ALGORITHMS


def test_every_public_algorithm_is_under_the_contract():
    assert set(map(type, ALGORITHMS)) == set(ALGORITHM_CLASSES)
