"""A checkpoint serves no scores that the user's code would no longer give."""

import itertools
import warnings

import numpy as np
import pytest
from sklearn.base import BaseEstimator

from flexea.sklearn import FeatureSelector

X = np.tile(np.arange(3.0), (4, 1))
WANTED = 0
CALLS = []


def closeness(X):
    CALLS.append(X)
    return 20_000_000 - abs(X[0, 0] - WANTED)


class Model(BaseEstimator):
    def fit(self, X, y=None):
        return self

    def score(self, X, y=None):
        return closeness(X)


def fit(path, scoring=None):
    """The chosen column, and how many subsets were scored."""
    CALLS.clear()
    selector = FeatureSelector(
        Model(), n_features_to_select=1, scoring=scoring, cv=2, checkpoint=path / "scores"
    )
    return selector.fit(X).support_.argmax(), len(CALLS) // 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scoring", [None, lambda _, X: closeness(X)])
@pytest.mark.parametrize(
    "change",
    [
        ("WANTED", 2),
        ("closeness", lambda X: CALLS.append(X) or X[0, 0]),
    ],
    ids=["global", "function"],
)
def test_a_change_is_scored_anew_and_the_old_scores_stay(tmp_path, monkeypatch, scoring, change):
    assert [fit(tmp_path, scoring), fit(tmp_path, scoring)] == [(0, 3), (0, 1)]
    with monkeypatch.context() as patch:
        patch.setitem(globals(), *change)
        with pytest.warns(UserWarning, match="has changed.*scored anew"):
            assert fit(tmp_path, scoring) == (2, 5 + 3)
        assert fit(tmp_path, scoring) == (2, 5 + 1)
    assert fit(tmp_path, scoring) == (0, 1)


def test_an_edited_method_of_an_imported_estimator(tmp_path, monkeypatch):
    fit(tmp_path)
    monkeypatch.setattr(Model, "score", lambda _, X: X[0, 0])
    with pytest.warns(UserWarning, match="has changed"):
        assert fit(tmp_path)[0] == 2


def test_code_that_now_fails_gets_no_stored_scores(tmp_path, monkeypatch):
    fit(tmp_path)
    monkeypatch.setitem(globals(), "WANTED", None)
    with pytest.warns(UserWarning, match="has changed"), pytest.raises(ValueError, match="None"):
        fit(tmp_path)


def test_noisy_scores_are_kept_with_a_warning(tmp_path, monkeypatch):
    noise = itertools.count()
    monkeypatch.setattr(Model, "score", lambda _, X: closeness(X) + next(noise) / 20)
    fit(tmp_path)
    with pytest.warns(UserWarning, match="vary between fits.*random_state"):
        assert fit(tmp_path) == (0, 2)


def test_the_last_digits_may_differ(tmp_path, monkeypatch):
    fit(tmp_path)
    monkeypatch.setitem(globals(), "WANTED", 1e-5)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert fit(tmp_path) == (0, 1)
