"""How much memory does a run take, and how soon does it answer Ctrl-C?"""

SECTIONS = ["interpreters.memory", "interpreters.interrupts"]
