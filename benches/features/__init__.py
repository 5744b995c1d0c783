"""Does FeatureSelector choose better columns than other selectors, in how many fits?"""

SECTIONS = ["selection.selection"]
TOOLS = ["peer_outcomes.run_peers"]
