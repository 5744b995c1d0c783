"""How much time and memory does reading a graph, a formula or earlier measurements take?"""

SECTIONS = ["files.time", "files.memory", "measurements.tables"]
