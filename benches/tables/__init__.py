"""How good are the answers on published tables of real measurements, beside other packages?"""

SECTIONS = [
    "answers.scores",
    "importance.rankings",
    "sampler.sampler_scores",
    "sampler.sampler_time",
    "suite.sources",
]
TOOLS = ["peer_runs.run_peers"]
