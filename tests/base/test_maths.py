import math

import pytest

from flexea._base import maths


@pytest.mark.parametrize("number", [1e-300, 1e-6, 0.3, 1.0, 7.5, 700.0])
def test_they_agree_with_the_platforms_but_for_the_last_bit(number):
    for ours, theirs in [
        (maths.ln(number), math.log(number)),
        (maths.exp(number), math.exp(number)),
        (maths.exp(-number), math.exp(-number)),
    ]:
        assert abs(ours - theirs) <= math.ulp(theirs)
