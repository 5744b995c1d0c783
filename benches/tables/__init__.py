"""How good are the answers on published tables of real measurements, beside other packages?"""

SECTIONS = ["answers.scores", "suite.sources"]
TOOLS = ["peer_runs.run_peers"]
