"""Algorithms 1 and 2 of the paper, line by line, in exact arithmetic. Vectors count from 1."""

import math
from fractions import Fraction


def algorithm_2(A, ell):
    M = 1 - sum(ell[i] for i in ell if i not in A)
    p = {i: ell[i] for i in ell if i not in A}
    phi = len(A)
    S = dict(enumerate(sorted(A, key=ell.get, reverse=True), 1))
    for i in range(1, phi + 1):
        if ell[S[i]] <= Fraction(M) / (phi - i + 1):
            for j in range(i, phi + 1):
                p[S[j]] = Fraction(M) / (phi - i + 1)
            return p
        else:
            p[S[i]] = ell[S[i]]
            M = M - ell[S[i]]
    return p


class Algorithm1:
    """Everything but the random choices and the fitness, which `step` is told."""

    def __init__(self, lower_bounds, count_bounds, reset):
        self.n, self.reset = len(lower_bounds), reset
        self.ell = dict(enumerate(map(Fraction, lower_bounds), 1))
        self.C = {i: c if c == math.inf else Fraction(c) for i, c in enumerate(count_bounds, 1)}
        self.g = 0
        self.A = {1}
        self.c = dict.fromkeys(self.ell, 0)
        self.held_G = self.G()

    def p(self):
        return algorithm_2(self.A, self.ell)

    def G(self):
        m = min(self.A)
        return self.C[m] / self.p()[m] if self.p()[m] else math.inf

    def step(self, r, improved):
        G = self.G() if self.reset == "repeat" else self.held_G
        if improved:
            self.A = self.A | {r}
            self.g = 0
            self.c[r] = 0
            self.held_G = self.G()
        else:
            self.g += 1
            self.c[r] += 1
            if self.g >= G:
                self.g = 0
                self.A = {1}
                self.c[1] = 0
                self.held_G = math.inf
            elif self.c[r] >= self.C[r]:
                self.A = self.A - {r}
                if not self.A:
                    successor = r + 1 if r + 1 <= self.n else 1
                    self.A = self.A | {successor}
                    self.c[successor] = 0
