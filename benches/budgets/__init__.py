"""Is the default as good as the better of our two searches at any budget, and at what cost?"""

SECTIONS = ["quality.gaps", "overhead.extra_time"]
