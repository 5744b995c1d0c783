"""How good are the answers with choices, levels, subsets and rules?"""

SECTIONS = ["comparison.held_out", "separable.separable", "knapsacks.knapsacks"]
TOOLS = ["peer_values.run_peers", "peer_trial.try_peers", "knapsacks.prove_optima"]
