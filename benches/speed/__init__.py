"""How long does a step take, beside a loop written by hand?"""

SECTIONS = [
    "ratios.jump",
    "ratios.iterated",
    "ratios.calls",
    "spaces.levels",
    "spaces.guided",
    "starts.imports",
    "ratios.instances",
    "ratios.experiments",
    "ratios.simulation",
]
