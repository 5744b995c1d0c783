"""How good are the answers for a cheap function, and how soon do they come?"""

SECTIONS = [
    "arena_scores.arena",
    "quality.pbo",
    "quality.runtimes",
    "quality.small_jobs",
    "races.time_to_quality",
    "races.time_to_optimum",
    "races.throughput",
    "few_ones.ones",
]
