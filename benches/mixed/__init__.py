"""Problems of choices, levels and rules, and the runs of each optimiser on them."""
