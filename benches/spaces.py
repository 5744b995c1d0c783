"""Spaces of choices, levels and subsets beside other packages, and rules given as `violation`."""

from harness import main
from mixed import comparison, knapsacks, separable

if __name__ == "__main__":
    sections = {
        "held_out": comparison.report,
        "separable": separable.report,
        "knapsacks": knapsacks.report,
    }
    main(__doc__, sections)
