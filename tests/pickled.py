"""One object of each kind that users pickle. tests/samples/pickles-* hold them as released."""

import math

import flexea
from flexea import problems

TRIANGLE = [("a", "b", 1.5), ("b", "c", 2), ("a", "c", 4)]


def continued(problem, budget):
    optimizer = flexea.Optimizer(problem, seed=1, trace=True)
    optimizer.run(budget=budget)
    return optimizer


def asked():
    optimizer = flexea.Optimizer(12, flexea.SDFEA(), direction="min", seed=1)
    for value in range(5):
        optimizer.ask()
        optimizer.tell((-value, 0.5))
    optimizer.ask()
    return optimizer


def used(problem):
    """With all that a problem remembers once it has been run."""
    flexea.solve(problem, budget=2, seed=1)
    return problem


def algorithms():
    return [
        flexea.FlexEA(1.2, 9, reset="once"),
        flexea.FlexEA.for_mst(5),
        flexea.RLS((1, 2)),
        flexea.OnePlusOneEA(0.1),
        flexea.FastEA(2),
        flexea.SDRLS(3, memory=True),
        flexea.SDFEA(gamma=0.5),
    ]


def built_ins():
    return [
        problems.OneMax(9),
        problems.LeadingOnes(9),
        problems.TrimmedOneMax(9, 2),
        problems.Jump(9, 2),
        problems.OffsetJump(9, 2),
        problems.Hurdle(9, 2),
        problems.TwoRates(16),
        problems.Unitation([0, 2.5, 1]),
        problems.MST(TRIANGLE),
        used(problems.MST.tg(8)),
        problems.MaxCut(TRIANGLE),
        used(problems.MaxCut([(1, 2, 3), (2, 3, 2**70)])),
        used(problems.MaxSAT([[1, 2], [-1], [-2]], [math.inf, 3, 0.5])),
    ]


def ones(x):
    return x.sum()


def functions():
    return [
        flexea.Problem(sum, 9, direction="min", optimum=0, dtype="int8", name="ones"),
        flexea.Problem(flexea.compiled(ones), 9),
    ]


def results():
    return flexea.experiment(problems.Jump(9, 2), [flexea.FlexEA(), flexea.RLS()], **EXPERIMENT)


def space():
    return flexea.Space(
        {
            "solver": ["cg", None, ("direct", 2)],
            "levels": range(1, 9),
            "block": flexea.Ordered([16, 64, 256]),
            "passes": flexea.Subset(["a", "b", "c", "d"], size=(0, 3)),
        }
    )


def worth(params):
    return params["levels"] * params["block"] + len(params["passes"]) + (params["solver"] is None)


def excess(params):
    return params["levels"] + len(params["passes"]) - 7


def ruled():
    return flexea.Problem(worth, space(), violation=excess)


def in_a_space(algorithm):
    optimizer = flexea.Optimizer(ruled(), algorithm, seed=1, record=True)
    optimizer.run(budget=30)
    return optimizer


def mixed_space():
    ligands = [{"name": f"L{i}", "angle": 7 * i % 10 / 10, "lot": i % 3 or None} for i in range(9)]
    return flexea.Space(
        {
            "model": ["linear", "net"],
            "alpha": flexea.When({"model": "linear"}, flexea.Real(1e-4, 10, log=True)),
            "layers": flexea.When({"model": "net"}, range(1, 5)),
            "second": flexea.When({"layers": [2, 3]}, flexea.Ordered([16, 64, 256])),
            "heat": flexea.Real(-1, 1),
            "ligand": flexea.Candidates(ligands),
        }
    )


def mixed_worth(params):
    of_model = params.get("second", 0) / 256 - params.get("alpha", 0) / 10
    return of_model + params["ligand"]["angle"] - abs(params["heat"] - 0.25)


def is_too_deep(params):
    return params.get("layers", 0) > 3


def mixed():
    return flexea.Problem(mixed_worth, mixed_space(), violation=is_too_deep)


def contents(item):
    """What a run has found. A later release makes other runs, so pickles-*/contents.json has it."""
    if isinstance(item, flexea.Optimizer):
        return contents(item.result)
    if isinstance(item, flexea.Result):
        names = "problem algorithm fitness evaluations found_at stop_reason seed history archive"
        shown = [getattr(item, name) for name in names.split()]
        return repr([*shown, item.archive_trace, item.x.tolist()])
    if isinstance(item, list | flexea.Results):
        return [contents(each) for each in item]
    return repr(item)


EXPERIMENT = {"runs": 3, "budget": 200, "seed": 1}
MAKERS = {
    "algorithms": algorithms,
    "built-ins": built_ins,
    "functions": functions,
    "optimizers": lambda: [
        continued(problems.Jump(20, 4), 300),
        continued(problems.MST(TRIANGLE * 4), 5),
        continued(flexea.Problem(sum, 30), 40),
    ],
    "asked": asked,
    "result": lambda: continued(problems.Hurdle(20, 3), 300).result,
    "results": results,
    "others": lambda: [
        results().summary(),
        results()[0].history,
        *(problem.decode([1] * problem.n) for problem in built_ins()[-5:]),
        flexea.StopReason.BUDGET,
        flexea.maximize,
        flexea.simulate,
        flexea.frequencies,
        flexea.experiment,
        flexea.plot.fitness,
    ],
    "ioh-algorithm": lambda: flexea.IOHAlgorithm(flexea.RLS(), budget=9, seed=1),
}
LATER_MAKERS = {
    "algorithms": lambda: [flexea.GuidedFlexEA(), flexea.IteratedFlexEA()],
    "parts": lambda: [flexea.Ordered([1, 2]), flexea.Subset(["a", "b"], size=1)],
    "problem": ruled,
    "optimizers": lambda: [in_a_space(flexea.GuidedFlexEA()), in_a_space(flexea.IteratedFlexEA())],
    "result": lambda: in_a_space(flexea.GuidedFlexEA()).result,
}
THIRD_MAKERS = {
    "values": lambda: [
        flexea.AutoFlexEA(),
        flexea.When({"a": [1, 2]}, flexea.Real(0.1, 9, log=True)),
    ],
    "measurement": lambda: flexea.Measurement(0.31, memory=812),
    "candidates": lambda: flexea.Candidates([{"name": "L1", "angle": 1.5}, {"name": "L2"}]),
    "optimizers": lambda: [continued(mixed(), 20)],
    "result": lambda: continued(mixed(), 20).result,
}
