"""Test the paper's bound on Jump, and draw jump.png. It needs the extra `plot`.

Corollary 6.2 promises about 2 * binom(n, k) evaluations. That holds with reset="once", while the
algorithm as printed takes longer. The runs are simulated, since some take 10^12 evaluations.
"""

import math

import flexea

K = 4
SIZES = [50, 100, 200, 500, 1000]

problems = [flexea.problems.Jump(n, K) for n in SIZES]
algorithms = [flexea.FlexEA(), flexea.FlexEA(reset="once"), flexea.FastEA(), flexea.SDRLS()]
results = flexea.experiment(problems, algorithms, runs=100, seed=1, simulate=True)

print(f"Mean evaluations over binom(n, {K}), at n = {SIZES[-1]}:")
for row in results.summary():
    if row.n == SIZES[-1] and row.mean is not None:
        print(f"{row.mean / math.comb(row.n, K):6.1f}  {row.algorithm}")

axes = flexea.plot.runtime(results)
axes.plot(SIZES, [2 * math.comb(n, K) for n in SIZES], "k:", label="2 binom(n, k)")
axes.legend()
axes.figure.savefig("jump.png")
