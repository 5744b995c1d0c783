"""Runs the README's examples, also on workers. It needs no optional package and no PATH."""

import re
from pathlib import Path

import flexea

readme = (Path(__file__).resolve().parents[1] / "README.md").read_text(encoding="utf-8")
names = {"__name__": "__main__"}
for example in re.findall(r"^```python\n(.*?)^```", readme, re.DOTALL | re.MULTILINE):
    exec(example, names)

problem = flexea.Problem(names["seconds"], names["space"], direction="min")
options = {"budget": 200, "seed": 1}
expected = flexea.solve(problem, batch=2, **options)
assert flexea.solve(problem, workers=2, **options) == expected

# Never closed, so the interpreter has to end its processes.
workers = flexea.Workers(2, timeout=60)
assert flexea.solve(problem, workers=workers, **options) == expected
