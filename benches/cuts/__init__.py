"""How close does the built-in MaxCut get on public instances, and how soon?"""

SECTIONS = ["gset.quality", "gset.annealer"]
