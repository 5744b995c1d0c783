"""Settings that list columns follow each subset, or the search stops with the cause."""

import inspect

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import sklearn
from sklearn.base import BaseEstimator
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.exceptions import FitFailedWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge, SGDRegressor
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import KBinsDiscretizer, OneHotEncoder, OrdinalEncoder, StandardScaler
from sklearn.tree import DecisionTreeRegressor
from threadpoolctl import threadpool_limits

from flexea.sklearn import FeatureSelector

pytestmark = pytest.mark.filterwarnings("error")

X = pd.DataFrame(np.random.default_rng(0).integers(3, size=(90, 4)) * 1.0, columns=list("abcd"))
Y = (X.b == 1) * X.d + X.d - X.c
LEVELS = [[0, 1, 2], [0, 0.5, 1, 2], [0, 1, 1.5, 2], [0, 0.3, 0.6, 1, 2]]


@pytest.fixture(autouse=True, scope="module")
def one_thread():
    with threadpool_limits(1):
        yield


def boosted(**settings):
    return HistGradientBoostingRegressor(max_iter=3, min_samples_leaf=2, **settings)


def tree(signs):
    return DecisionTreeRegressor(monotonic_cst=signs, random_state=0)


def ordinal(*columns):
    return OrdinalEncoder(categories=[LEVELS[column] for column in columns])


def process(scales):
    return GaussianProcessRegressor(RBF(scales), alpha=0.1, optimizer=None)


def ridge(*steps):
    return make_pipeline(*steps, Ridge())


def columns(*parts, **settings):
    return make_column_transformer(*parts, remainder="passthrough", **settings)


def without_a(model, **params):
    """The score of the one subset that the search may try."""
    settings = {"fixed_features": list("bcd"), "n_features_to_select": 3, "cv": 2}
    return FeatureSelector(model, **settings).fit(X, Y, **params).best_score_


def expected(model, **params):
    return pytest.approx(cross_val_score(model, X[list("bcd")], Y, cv=2, params=params).mean())


PAIRS = {
    "signs": (tree([-1, 0, 1, 1]), tree([0, 1, 1])),
    "named signs": (boosted(monotonic_cst={"a": 1, "c": 1}), boosted(monotonic_cst={"c": 1})),
    "interactions": (
        boosted(interaction_cst=[{0}, {1, 2}, (3,)]),
        boosted(interaction_cst=[{0, 1}, {2}]),
    ),
    "mask": (
        boosted(categorical_features=[True, True, False, False]),
        boosted(categorical_features=[0]),
    ),
    "categories": (ridge(ordinal(0, 1, 2, 3)), ridge(ordinal(1, 2, 3))),
    "drop": (ridge(OneHotEncoder(drop=[0, 1, 2, 0])), ridge(OneHotEncoder(drop=[1, 2, 0]))),
    "bins": (
        ridge(KBinsDiscretizer([2, 3, 2, 3], strategy="uniform")),
        ridge(KBinsDiscretizer([3, 2, 3], strategy="uniform")),
    ),
    "kernel": (process([1, 2, 3, 4]), process([2, 3, 4])),
    "after an imputer and a scaler": (
        make_pipeline(SimpleImputer(), StandardScaler(), tree([-1, 0, 1, 1])),
        make_pipeline(StandardScaler(), tree([0, 1, 1])),
    ),
    "in a part": (
        ridge(columns((ordinal(3, 0, 1), ["d", "a", "b"]))),
        ridge(columns((ordinal(3, 1), ["d", "b"]))),
    ),
    "in a part with a selector": (
        ridge(columns((ordinal(0, 1), make_column_selector("a|b")))),
        ridge(columns((ordinal(1), ["b"]))),
    ),
    "in the remainder": (
        ridge(make_column_transformer(("passthrough", [2]), remainder=ordinal(0, 1, 3))),
        ridge(columns((ordinal(1, 3), ["b", "d"]))),
    ),
    "after parts": (
        make_pipeline(columns((OrdinalEncoder(), ["d", "a"])), tree([1, -1, 0, 1])),
        make_pipeline(columns((OrdinalEncoder(), ["d"])), tree([1, 0, 1])),
    ),
    "names after parts": (
        make_pipeline(
            columns((OrdinalEncoder(), ["a", "b"])).set_output(transform="pandas"),
            boosted(categorical_features=["ordinalencoder__a", "ordinalencoder__b"]),
        ),
        boosted(categorical_features=["b"]),
    ),
}


@pytest.mark.parametrize(("whole", "narrow"), PAIRS.values(), ids=PAIRS)
def test_a_setting_is_narrowed_in_a_copy(whole, narrow):
    before = repr(whole.get_params())
    assert without_a(whole) == expected(narrow)
    assert repr(whole.get_params()) == before


@pytest.mark.skipif(
    "X_val" not in inspect.signature(boosted().fit).parameters, reason="needs scikit-learn 1.7"
)
def test_a_validation_table_is_narrowed():
    model, held = boosted(early_stopping=True), X[:20]
    assert without_a(model, X_val=held, y_val=Y[:20]) == expected(
        model, X_val=held[list("bcd")], y_val=Y[:20]
    )


class Watched(BaseEstimator):
    def __init__(self, categories=None):
        self.categories = categories

    def fit(self, X, y, eval_set=()):
        self.seen_ = [list(table) for table, _ in eval_set]
        return self

    def score(self, X, y):
        return (self.seen_ == [list("bcd")]) + len(self.categories or ())


def test_an_evaluation_set_is_narrowed_and_a_namesake_setting_is_not():
    assert without_a(Watched(), eval_set=[(X[:20], Y[:20])]) == 1
    assert without_a(Watched(categories=["low", "fair", "good", "high"])) == 4


def test_positions_that_cannot_be_followed_get_a_warning():
    model = make_pipeline(PCA(2), boosted(interaction_cst=[[0], [1]]))
    with pytest.warns(UserWarning, match="interaction_cst of Hist.* stay the same"):
        assert without_a(model) == expected(model)


def test_all_columns_are_not_chosen_for_want_of_a_rival():
    selector = FeatureSelector(SGDRegressor(tol=1, random_state=0), cv=2)
    with pytest.raises(ValueError, match="14 of 15 subsets failed.*needs all columns.*coef_init"):
        selector.fit(X, Y, coef_init=np.zeros(4))
    assert not hasattr(selector, "support_")


def test_all_columns_may_win_although_small_subsets_fail():
    selector = FeatureSelector(ridge(PCA(2)), cv=2, scoring=lambda _, X, y: X.shape[1])
    with pytest.warns(FitFailedWarning, match="4 of 15"):
        assert selector.fit(X, Y).support_.all()


def test_a_pyarrow_table(tmp_path):
    table = pa.table(X)
    selector = FeatureSelector(Ridge(), n_features_to_select=2, cv=2, checkpoint=tmp_path / "run")
    if sklearn.__version__.startswith("1.6."):
        with pytest.raises(TypeError, match="to_pandas"):
            selector.fit(table, Y)
    else:
        assert selector.fit_transform(table, pa.chunked_array([Y])) == table.select(["c", "d"])
        assert selector.best_score_ == pytest.approx(
            cross_val_score(Ridge(), X[["c", "d"]], Y, cv=2).mean()
        )
