"""How do the constants of FlexEA.for_mst affect the runtime?"""

SECTIONS = ["variations.constants"]
