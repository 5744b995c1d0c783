"""How good are the answers on COCO's suites with real variables, beside other packages?"""

SECTIONS = ["answers.scores"]
TOOLS = ["peer_runs.run_peers", "nevergrad_trial.try_nevergrad"]
