"""What a worker gets of a function: its helpers, classes, modules and random generators."""

import functools
import importlib
import pickle
import random
import sys
import warnings

import cloudpickle
import numpy as np
import pytest

import flexea
from flexea import Workers
from flexea._workers import pickling
from support import each, opened


@pytest.fixture(scope="module")
def workers():
    with Workers(2) as workers:
        yield workers


def on_both(workers, function):
    """One call on each of the two."""
    with opened(workers) as pool:
        ended = each(pool, lambda f, _: f(), (function,), range(2))
    assert [end.error for end in ended] == [None, None]
    return [end.value for end in ended]


def script(code):
    exec(code, names := {"__name__": "__main__"})
    return names


@pytest.fixture
def module(tmp_path, monkeypatch, request):
    """Writes a module into the current directory, and imports it as a notebook would."""
    name = "model_" + "".join(filter(str.isalnum, request.node.name))
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend("")

    def module(code):
        (tmp_path / f"{name}.py").write_text(code)
        sys.modules.pop(name, None)
        importlib.invalidate_caches()
        return importlib.import_module(name)

    yield module
    sys.modules.pop(name, None)


@pytest.mark.parametrize(
    "draw",
    [
        lambda rng=np.random.default_rng(0): rng.random(),  # noqa: B008
        lambda rng=np.random.RandomState(0): rng.rand(),  # noqa: B008
        lambda rng=random.Random(0): rng.random(),  # noqa: B008
        np.random.default_rng(0).random,
        random.Random(0).random,
        lambda: np.random.rand(),
        np.random.rand,
        random.random,
    ],
)
def test_each_copy_of_a_generator_has_its_own_stream(draw, workers):
    assert len({*on_both(workers, draw), *on_both(workers, draw)}) == 4


def test_so_has_one_that_a_module_makes_or_seeds(module, workers):
    model = module(
        "import numpy as np\nrng = np.random.default_rng(0)\nnp.random.seed(0)\n"
        "def draw(): return rng.random(), np.random.rand()"
    )
    assert len(set(np.ravel(on_both(workers, model.draw)))) == 4


def test_a_generator_that_is_seeded_or_cloned_stays_the_same(workers):
    seeded, cloned = np.random.RandomState(), np.random.RandomState(3)

    def draw():
        import copy

        seeded.seed(3)
        return seeded.rand(), copy.deepcopy(cloned).rand()

    assert on_both(workers, draw) == [draw()] * 2


def test_data_that_is_drawn_on_the_first_call_gets_a_warning(workers):
    rng = np.random.default_rng(0)
    weights = functools.cache(lambda: rng.random(30))
    with pytest.warns(RuntimeWarning, match="different data"):
        flexea.maximize(lambda x: x @ weights(), 30, budget=12, workers=workers)


def test_a_scripts_cached_helpers_travel(workers):
    names = script("""if True:
        import functools
        @functools.lru_cache(maxsize=9)
        def fibonacci(k): return k if k < 2 else fibonacci(k - 1) + fibonacci(k - 2)
        class Model:
            @functools.cached_property
            def size(self): return 30
        def function(model=Model()): return fibonacci(model.size)
    """)
    assert on_both(workers, names["function"]) == [832040] * 2


def test_a_second_copy_of_a_scripts_class_leaves_the_first_alone():
    names = script("class Model:\n    def __call__(self): return SIGN")
    model, copies = names["Model"](), []
    for names["SIGN"] in (1, -1):
        copies.append(pickle.loads(pickling.dumps(model)))
    names["SIGN"] = 0
    assert [each() for each in (*copies, model)] == [1, -1, 0]


def test_a_scripts_exception_comes_back_as_itself(workers):
    names = script("class Diverged(Exception): ...\ndef function(x): raise Diverged")
    with pytest.raises(names["Diverged"]):
        flexea.maximize(names["function"], 9, budget=2, workers=workers)


MODEL = """
class Settings:
    sign = 1
SIGN, TABLE, settings = 1, {"sign": [1]}, Settings()
def f(): return SIGN * TABLE["sign"][0] * settings.sign
"""


@pytest.mark.parametrize("change", ["SIGN = -1", "TABLE['sign'][0] = -1", "settings.sign = -1"])
def test_a_changed_variable_of_a_module_is_named_and_can_be_sent(change, module, workers):
    model = module(MODEL)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert on_both(workers, model.f) == [1, 1]
        exec(change, vars(model))
        with pytest.warns(RuntimeWarning, match=rf"{model.__name__}\.{change[:4]}.*by_value"):
            on_both(workers, model.f)
        cloudpickle.register_pickle_by_value(model)
        try:
            assert on_both(workers, model.f) == [-1, -1]
        finally:
            cloudpickle.unregister_pickle_by_value(model)


def test_workers_follow_the_directory_the_environment_and_an_edit(
    module, workers, tmp_path, monkeypatch
):
    on_both(workers, int)
    monkeypatch.setenv("FLEXEA_TEST", "set")
    model = module("import os\ndef f(): return os.getcwd(), os.environ['FLEXEA_TEST']")
    (inner := tmp_path / "inner").mkdir()
    monkeypatch.chdir(inner)
    assert on_both(workers, model.f) == [(str(inner), "set")] * 2
    monkeypatch.chdir(tmp_path)
    assert on_both(workers, module("def f(): return 'edited'").f) == ["edited"] * 2
