"""What FeatureSelector chooses, and how it fits into scikit-learn."""

import contextlib
import itertools
import pickle
import re
import shutil
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
import sklearn
from matplotlib.figure import Figure
from scipy import sparse
from sklearn.base import BaseEstimator, clone
from sklearn.cluster import KMeans
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.exceptions import FitFailedWarning, NotFittedError
from sklearn.feature_extraction.text import CountVectorizer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.metrics import make_scorer, r2_score
from sklearn.model_selection import GridSearchCV, GroupKFold, KFold, cross_val_score
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import SVR
from sklearn.utils.estimator_checks import check_estimator

import flexea
from flexea.sklearn import FeatureSelector, _store, _validation
from support import SAMPLES

X = np.random.default_rng(0).normal(size=(60, 8))
Y = 3 * X[:, 2] - 2 * X[:, 5] + 0.1 * np.random.default_rng(1).normal(size=60)
FRAME = pd.DataFrame(X, columns=list("abcdefgh"))


class LeastSquares(BaseEstimator):
    """Ridge without its checks, which take most of its time."""

    def fit(self, X, y):
        self.coef_ = np.linalg.solve(X.T @ X + np.eye(X.shape[1]), X.T @ y)
        return self

    def score(self, X, y):
        return -np.mean((X @ self.coef_ - y) ** 2)


class Judged(BaseEstimator):
    """Its score is a function of the set of columns, for data from `numbered`."""

    def __init__(self, judge=len):
        self.judge = judge

    def fit(self, X, y=None):
        self.score_ = self.judge(set(X[0].astype(int).tolist()))
        return self

    def score(self, X, y=None):
        return self.score_


def numbered(n):
    return np.tile(np.arange(n, dtype=float), (4, 1))


def selector(estimator=None, **settings):
    estimator = LeastSquares() if estimator is None else estimator
    return FeatureSelector(estimator, **{"cv": 2, "budget": 10, "random_state": 0} | settings)


def chosen(fitted):
    return fitted.get_support(indices=True).tolist()


def tried(fitted):
    return [tuple(np.flatnonzero(support)) for support in fitted.cv_results_["support"]]


@pytest.mark.filterwarnings("ignore")
def test_it_passes_the_estimator_checks():
    check_estimator(FeatureSelector(Ridge(), budget=2, cv=2))


def test_it_finds_8_columns_among_700():
    rng = np.random.default_rng(0)
    wide, useful = rng.normal(size=(120, 700)), rng.choice(700, 8, replace=False)
    y = wide[:, useful] @ rng.uniform(0.5, 1.5, 8) + rng.normal(size=120)
    fitted = selector(n_features_to_select=(1, 12), budget=200).fit(wide, y)
    assert fitted.support_[useful].sum() >= 7


@pytest.mark.parametrize("count", [2, 3])
def test_it_finds_columns_that_only_help_together(count):
    table = np.random.default_rng(0).normal(size=(400, 15))
    y = table[:, 4 : 4 + count].prod(axis=1) > 0
    fitted = selector(KNeighborsClassifier(), n_features_to_select=count, budget=4).fit(table, y)
    assert chosen(fitted) == list(range(4, 4 + count))


def test_the_search_reaches_what_no_ranking_suggests():
    model = Judged(lambda columns: len(columns & {3, 17, 38}))
    assert chosen(selector(model, n_features_to_select=3, budget=400).fit(numbered(40))) == [
        3,
        17,
        38,
    ]


def test_each_subset_is_tried_once_and_fewer_features_break_a_tie():
    fitted = selector(Judged(lambda columns: min(len(columns), 2)), budget=99).fit(numbered(4))
    subsets = [s for size in (1, 2, 3, 4) for s in itertools.combinations(range(4), size)]
    assert sorted(tried(fitted)) == sorted(subsets)
    assert (len(chosen(fitted)), fitted.best_score_) == (2, 2)
    assert {size: best["score"] for size, best in fitted.best_by_size_.items()} == {
        1: 1,
        2: 2,
        3: 2,
        4: 2,
    }


@pytest.mark.parametrize(
    ("wanted", "sizes"),
    [(2, {2}), (0.5, {2}), (4, {4}), ((2, 3), {2, 3}), (range(1, 3), {1, 2}), ([3, 9], {3, 4})],
)
def test_sizes(wanted, sizes):
    fitted = selector(Judged(), n_features_to_select=wanted, budget=99).fit(numbered(4))
    assert set(map(len, tried(fitted))) == set(fitted.best_by_size_) == sizes


@pytest.mark.parametrize("n", [1, 25_000])
def test_one_column_and_more_than_the_algorithm_takes(n):
    fitted = selector(Judged(), budget=40).fit(numbered(n))
    assert fitted.support_.all() and len(tried(fitted)) == min(n, 40)


def test_the_automatic_budget_is_a_third_of_forward_selection():
    fitted = selector(Judged(), n_features_to_select=3, budget="auto").fit(numbered(30))
    assert len(tried(fitted)) == (30 + 29 + 28) // 3


def test_all_subsets_get_the_same_splits_even_from_a_generator():
    splits = list(KFold(3, shuffle=True, random_state=0).split(X))
    fitted = selector(cv=iter(splits)).fit(X, Y)
    for _, row in pd.DataFrame(fitted.cv_results_).iterrows():
        scores = cross_val_score(LeastSquares(), X[:, row.support], Y, cv=splits)
        assert [row[f"split{i}_test_score"] for i in range(3)] == pytest.approx(scores)
        assert row.mean_test_score == pytest.approx(scores.mean())
        assert (row.rank_test_score == 1) == (row.support == fitted.support_).all()
    with pytest.raises(ValueError, match="generator serves only one fit"):
        fitted.fit(X, Y)
    with pytest.raises(NotFittedError):
        fitted.transform(X)
    shuffled = selector(Judged(), cv=KFold(2, shuffle=True), scoring=lambda _, X, y: y @ y)
    assert len(set(shuffled.fit(X, Y).cv_results_["split0_test_score"])) == 1


def test_groups_and_fixed_features():
    settings = {"feature_groups": [["a", "c"], [6, -1]], "fixed_features": ["h"]}
    fitted = selector(Ridge(), n_features_to_select=3, budget=99, **settings).fit(FRAME, Y)
    assert list(fitted.get_feature_names_out()) == list("acfgh")
    assert len(tried(fitted)) == 10 and list(fitted.best_by_size_) == [3]
    assert all({6, 7} <= set(s) and (0 in s) == (2 in s) for s in tried(fitted))
    assert tried(selector(fixed_features=range(8)).fit(X, Y)) == [tuple(range(8))]
    assert tried(selector(fixed_features=[1], n_features_to_select=1).fit(X, Y)) == [(1,)]


def mixed():
    table = pd.DataFrame(
        {
            "id": [f"row {i}" for i in range(60)],
            "noise": pd.array([None, *range(59)], "Int64"),
            "city": pd.Categorical(np.where(X[:, 5] > 0, "Oslo", "Rome")),
            "age": np.where(np.arange(60) % 20, X[:, 2], np.nan),
        }
    )
    return table, X[:, 2] + 3 * (X[:, 5] > 0)


def encoding(numbers, labels):
    parts = (SimpleImputer(), numbers), (OneHotEncoder(handle_unknown="ignore"), labels)
    return make_pipeline(make_column_transformer(*parts), Ridge())


def test_a_mixed_frame_in_a_pipeline():
    model = encoding(
        make_column_selector(dtype_include="number"), make_column_selector(dtype_exclude="number")
    )
    table, y = mixed()
    whole = make_pipeline(selector(model, n_features_to_select=2, budget=2), model).fit(table, y)
    assert whole.score(table, y) > 0.9
    pd.testing.assert_frame_equal(whole[0].transform(table), table[["city", "age"]])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "columns",
    [
        (["noise", "age"], ["id", "city"]),
        ([1, -1], [True, False, True, False]),
        (slice("age", "age"), slice(0, 3, 2)),
    ],
)
def test_listed_columns_follow_the_subset(columns):
    table, y = mixed()
    fitted = selector(encoding(*columns), n_features_to_select=2, budget=1).fit(table, y)
    expected = cross_val_score(encoding(["age"], ["city"]), table, y, cv=2).mean()
    assert fitted.best_score_ == pytest.approx(expected)
    assert fitted.estimator[0].transformers[0][2] == columns[0]
    with pytest.raises(UserWarning, match="make_column_selector"):
        fitted.fit_transform(table, y)


@pytest.mark.filterwarnings("error")
def test_a_column_of_text():
    table, y = mixed()
    parts = (CountVectorizer(), "city"), (SimpleImputer(), ["age"])
    fitted = selector(make_pipeline(make_column_transformer(*parts), Ridge()))
    assert len(tried(fitted.fit(table[["city", "age"]], y))) == 3 and fitted.support_.all()


def test_an_array_may_have_gaps_if_the_estimator_may_fill_them():
    gaps = np.where(np.eye(60, 8), np.nan, X)
    fitted = selector(make_pipeline(SimpleImputer(), Ridge()), n_features_to_select=2, budget=1)
    np.testing.assert_array_equal(fitted.fit_transform(gaps, Y), gaps[:, [2, 5]])
    with pytest.raises(ValueError, match="X contains NaN"):
        selector(make_pipeline(StandardScaler(), Ridge())).fit(gaps, Y)


def test_sparse_input_several_targets_no_target_and_set_output():
    two = selector(Ridge(), n_features_to_select=2, budget=2)
    assert (two.fit_transform(sparse.coo_matrix(X), Y) != sparse.csr_matrix(X[:, [2, 5]])).nnz == 0
    assert chosen(two.fit(X, X[:, [1, 6]])) == [1, 6]
    assert list(two.set_output(transform="pandas").fit_transform(X, Y)) == ["x2", "x5"]
    clusters = selector(KMeans(2, n_init=1), n_features_to_select=1)
    assert chosen(clusters.fit(X[:, :3] * [1, 0.01, 1])) == [1]


@pytest.mark.parametrize("routing", [False, True])
def test_groups_and_weights_reach_their_places(routing):
    params = {"groups": np.arange(60) % 4, "sample_weight": np.arange(60.0)}
    with sklearn.config_context(enable_metadata_routing=routing):
        model, scorer = Ridge(100), make_scorer(r2_score)
        if routing:
            model.set_fit_request(sample_weight=True), scorer.set_score_request(sample_weight=True)
        settings = {"cv": GroupKFold(2), "scoring": scorer}
        fitted = selector(model, budget=2, **settings)
        make_pipeline(fitted, "passthrough").fit(
            X, Y, **{k if routing else f"featureselector__{k}": v for k, v in params.items()}
        )
    table, weights = fitted.transform(X), params["sample_weight"]
    scores = [
        model.fit(table[a], Y[a], weights[a]).score(table[b], Y[b], weights[b])
        for a, b in GroupKFold(2).split(X, groups=params["groups"])
    ]
    assert fitted.best_score_ == pytest.approx(np.mean(scores))


def test_failures_and_nan_scores_do_not_end_the_search():
    def judge(columns):
        return np.nan if 1 in columns else len(columns) / (0 not in columns)

    with pytest.warns(FitFailedWarning, match="12 of 15 subsets failed"):
        fitted = selector(Judged(judge), budget=99).fit(numbered(4))
    assert chosen(fitted) == [2, 3] and list(fitted.best_by_size_) == [1, 2]
    table = pd.DataFrame(fitted.cv_results_)
    assert table.error.notna().equals(table.mean_test_score.isna())
    with pytest.raises(ValueError, match="subsets failed.*ZeroDivisionError"):
        selector(Judged(lambda _: 1 / 0), budget=1e9).fit(numbered(30))


@pytest.mark.parametrize("wanted", ["auto", 2, (2, 30)])
def test_the_most_promising_columns_may_be_those_that_fail(wanted):
    table = np.random.default_rng(1).normal(size=(100, 30))
    y = table[:, :4] @ [3, 3, 2, 2]
    table[0, :2] = np.nan
    with pytest.warns(FitFailedWarning, match="contains NaN"):
        fitted = selector(Ridge(), n_features_to_select=wanted).fit(pd.DataFrame(table), y)
    assert chosen(fitted) == [2, 3]
    # Once the culprits are found, the budget goes to other columns.
    assert sum(bool({0, 1} & set(subset)) for subset in tried(fitted)) <= 3


def test_a_time_limit_leaves_a_result():
    slow = Judged(lambda _: time.sleep(0.01) or 1)
    assert len(tried(selector(slow, budget=None, time_limit=0.001).fit(numbered(30)))) == 1


def test_jobs_change_no_result_and_do_not_multiply():
    with joblib.parallel_config("threading"):
        assert tried(selector(budget=30, n_jobs=2).fit(X, Y)) == tried(
            selector(budget=30).fit(X, Y)
        )
        assert joblib.Parallel(2)([joblib.delayed(_validation.jobs)(4)]) == [1]
        assert joblib.Parallel(1)([joblib.delayed(_validation.jobs)(4)]) == [4]


FITS = []
# The fits that score the best stored subset again.
CHECK = 2


class Counted(LeastSquares):
    stop_at = None

    def fit(self, X, y):
        FITS.append(np.asarray(X).tobytes())
        if len(FITS) == self.stop_at:
            raise KeyboardInterrupt
        return super().fit(X, y)


def fits_of(unfitted, *data):
    FITS.clear()
    unfitted.fit(*data)
    return len(FITS)


def test_ctrl_c_keeps_the_best_so_far_and_a_checkpoint_goes_on(tmp_path, monkeypatch):
    resumed = selector(Counted(), budget=40, checkpoint=tmp_path / "run.ckpt")
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Counted, "stop_at", 62)
        fits_of(resumed, X, Y)
    assert len(tried(resumed)) == 30 and {2, 5} <= set(chosen(resumed))
    assert fits_of(resumed, X, Y) == CHECK + 20
    assert tried(resumed) == tried(selector(budget=40).fit(X, Y))
    assert fits_of(resumed.set_params(budget=45, random_state=None), X, Y) == CHECK + 10


def test_a_checkpoint_serves_only_the_same_task(tmp_path):
    first = selector(Counted(), budget=2, checkpoint=tmp_path / "run.ckpt")
    assert [fits_of(first, FRAME, Y), fits_of(first, FRAME.copy(), Y)] == [4, CHECK]
    assert [fits_of(first, FRAME * 2, Y), fits_of(first, FRAME, -Y)] == [4, 4]
    assert fits_of(clone(first).set_params(cv=3), FRAME, Y) == 6
    for score, scoring in enumerate([lambda *_: 0, lambda *_: 1]):
        assert first.set_params(scoring=scoring).fit(FRAME, Y).best_score_ == score
    with pytest.raises(ValueError, match="random_state"):
        first.set_params(cv=KFold(2, shuffle=True)).fit(FRAME, Y)


def test_version_1_of_a_checkpoint_opens(tmp_path):
    """Its task is a hash of an estimator, which differs between releases of scikit-learn."""
    path = Path(shutil.copy(SAMPLES / "selector-1.sqlite", tmp_path))
    with contextlib.closing(sqlite3.connect(path)) as database:
        (task,) = database.execute("SELECT task FROM seeds").fetchone()
    stored = _store.Store(path, task, seed=0).get(np.isin(range(8), [2, 5]))
    assert stored.splits == pytest.approx(cross_val_score(Ridge(), X[:, [2, 5]], Y))


def test_the_clones_of_a_grid_search_share_a_checkpoint(tmp_path):
    inner = selector(Counted(), budget=3, checkpoint=tmp_path / "run.ckpt", n_jobs=-1)
    grid = {"featureselector__n_features_to_select": [1, 2]}
    search = GridSearchCV(make_pipeline(inner, Ridge()), grid, cv=2, n_jobs=2, error_score="raise")
    with joblib.parallel_config("threading"):
        fits_of(search, X, Y)
        # Whether a clone finds scores to check depends on the threads' timing.
        assert len(set(FITS)) == 5 * 3 * 2
        assert fits_of(search, X, Y) == 5 * CHECK
    assert chosen(search.best_estimator_[0]) == [2, 5]


@pytest.mark.parametrize("content", [b"x", b"flexea-checkpoint 3 " * 99])
def test_another_file_is_left_alone(content, save):
    with pytest.raises(ValueError, match="not a checkpoint of FeatureSelector"):
        selector(checkpoint=(path := save(content))).fit(X, Y)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_features_to_select": 9}, "only 8 feature"),
        ({"n_features_to_select": (0, 3)}, "at least 1"),
        ({"n_features_to_select": (3, 2)}, "in that order"),
        ({"n_features_to_select": 2.0}, "as a share"),
        ({"n_features_to_select": range(1, 8, 2)}, "without gaps"),
        ({"n_features_to_select": 1, "fixed_features": [0, 1]}, "includes the 2 fixed"),
        ({"fixed_features": "a"}, "must be a list"),
        ({"fixed_features": ["z"]}, "has no 'z'"),
        ({"fixed_features": [8]}, "between -8 and 7"),
        ({"fixed_features": [True]}, "must be an integer"),
        ({"feature_groups": [0, 0, 1]}, "each of feature_groups must be a list"),
        ({"feature_groups": [[0, 1], ["b"]]}, "'b' is in two"),
        ({"budget": None}, "no way to stop"),
        ({"budget": "all"}, "'auto'"),
        ({"time_limit": 0}, "above 0"),
        ({"scoring": ["r2"]}, "one scorer"),
        ({"n_jobs": 0}, "must not be 0"),
        ({"checkpoint": True}, "must be a path"),
        ({"estimator": Ridge}, "such as Ridge"),
        ({"estimator": SVR(kernel="precomputed")}, "samples and not features"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises((TypeError, ValueError), match=message):
        selector(**settings).fit(FRAME, Y)


def test_a_pickle_names_only_the_public_class():
    fitted = selector(Ridge(), budget=2).fit(FRAME, Y)
    content = pickle.dumps(fitted, 0)
    assert re.findall(rb"c(flexea[\w.]*)\n", content) == [b"flexea.sklearn"]
    assert pickle.loads(content).transform(FRAME).equals(fitted.transform(FRAME))


def test_the_plot_and_the_bar(capsys):
    fitted = selector(Judged(), verbose=1, budget=99).fit(numbered(3))
    assert "subsets" in capsys.readouterr().err
    ax = flexea.plot.score_by_size(fitted, Figure().subplots())
    assert ax.lines[0].get_xydata().tolist() == [[1, 1], [2, 2], [3, 3]]
    with pytest.raises(ValueError, match="fitted FeatureSelector"):
        flexea.plot.score_by_size(selector())


def test_scikit_learn_is_optional():
    code = (
        "import sys; sys.modules['sklearn'] = None; import flexea; print(1); import flexea.sklearn"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "1\n" and "flexea[sklearn]" in done.stderr
