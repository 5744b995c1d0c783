"""A quiet, seeded run of IteratedFlexEA."""

from functools import partial

import flexea

maximize = partial(flexea.maximize, algorithm=flexea.IteratedFlexEA(), seed=1, progress=False)
