"""How long does a step take, beside a loop written by hand?"""

SECTIONS = [
    "ratios.jump",
    "ratios.iterated",
    "ratios.calls",
    "ratios.instances",
    "ratios.experiments",
    "ratios.simulation",
]
