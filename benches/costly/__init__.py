"""What do a few hundred calls of a costly function achieve, beside other packages?"""

SECTIONS = [
    "answers.scores",
    "answers.noise",
    "answers.batches",
    "answers.long_runs",
    "cpu_time.own_time",
]
TOOLS = ["peer_runs.run_peers", "nevergrad_trial.try_nevergrad", "long_searches.add_references"]
