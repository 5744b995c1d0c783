"""The cases that Optuna has for every sampler."""

import pytest
from optuna.testing import pytest_samplers as cases

from flexea.optuna import FlexSampler


class TestFlexSampler(
    cases.BasicSamplerTestCase, cases.RelativeSamplerTestCase, cases.SingleOnlySamplerTestCase
):
    @pytest.fixture
    def sampler(self):
        return lambda: FlexSampler(seed=1)
