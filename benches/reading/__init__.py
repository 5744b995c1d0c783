"""How much time and memory does reading a graph or a formula take?"""

SECTIONS = ["files.time", "files.memory"]
