"""Weights reach the scores and the rankings, or the user hears that they do not."""

import numpy as np
import pytest
import sklearn
from sklearn.linear_model import Ridge
from sklearn.metrics import make_scorer, max_error
from sklearn.model_selection import GroupKFold
from sklearn.pipeline import make_pipeline

from flexea.sklearn import FeatureSelector

pytestmark = pytest.mark.filterwarnings("error")

X = np.random.default_rng(0).normal(size=(120, 30))
COUNTS = np.arange(120) % 3 == 0
Y = np.where(COUNTS, X[:, 0] + X[:, 1], 5 * (X[:, 2] + X[:, 3]))


def selector(model, **settings):
    settings = {"n_features_to_select": 2, "cv": 2, "budget": 6, "random_state": 0} | settings
    return FeatureSelector(model, **settings)


def own_scorer(model, X, y, sample_weight=None):
    return model.score(X, y, sample_weight)


@pytest.mark.parametrize("scoring", [None, "r2", own_scorer])
@pytest.mark.parametrize("kind", [np.array, list])
def test_rows_without_weight_choose_nothing(scoring, kind):
    fitted = selector(Ridge(), scoring=scoring).fit(X, Y, sample_weight=kind(COUNTS * 1.0))
    alone = selector(Ridge()).fit(X[COUNTS], Y[COUNTS])
    assert fitted.get_support(indices=True).tolist() == [0, 1]
    assert fitted.best_score_ == pytest.approx(alone.best_score_)


def test_light_rows_do_not_lead_the_rankings():
    fitted = selector(Ridge(), budget=1).fit(X, Y, sample_weight=np.where(COUNTS, 1, 1e-4))
    assert fitted.get_support(indices=True).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("model", "scoring", "name", "fix"),
    [
        (Ridge(), make_scorer(max_error), "sample_weight", "a scoring that takes"),
        (Ridge(), lambda model, X, y: model.score(X, y), "sample_weight", "a scoring that takes"),
        (make_pipeline(Ridge()), None, "ridge__sample_weight", "metadata routing"),
    ],
)
def test_weights_that_miss_the_scores_get_a_warning(model, scoring, name, fix):
    with pytest.warns(UserWarning, match=f"{name} weighs the fits but not the scores.*{fix}"):
        selector(model, scoring=scoring, budget=1).fit(X, Y, **{name: COUNTS * 1.0})


@pytest.mark.parametrize("weights", [None, 1.0])
def test_one_weight_for_all_rows_changes_nothing(weights):
    fitted = selector(Ridge(), budget=1).fit(X, Y, sample_weight=weights)
    assert fitted.best_score_ == selector(Ridge(), budget=1).fit(X, Y).best_score_


@pytest.mark.parametrize("weights", [np.ones(7), np.full(120, np.inf)])
def test_bad_weights_are_refused(weights):
    with pytest.raises(ValueError, match="subsets failed.*sample_weight"):
        selector(Ridge(), budget=1).fit(X, Y, sample_weight=weights)


@pytest.mark.parametrize("method", ["fit", "fit_transform"])
def test_a_pipeline_routes_weights_and_groups(method):
    params = {"sample_weight": COUNTS * 1.0, "groups": np.arange(120) % 4}
    with sklearn.config_context(enable_metadata_routing=True):
        model = Ridge().set_fit_request(sample_weight=True).set_score_request(sample_weight=True)
        pipeline = make_pipeline(selector(model, cv=GroupKFold(2)), "passthrough")
        getattr(pipeline, method)(X, Y, **params)
    direct = selector(Ridge(), cv=GroupKFold(2)).fit(X, Y, **params)
    assert pipeline[0].get_support(indices=True).tolist() == [0, 1]
    assert pipeline[0].best_score_ == direct.best_score_
