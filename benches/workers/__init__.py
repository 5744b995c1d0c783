"""What do batches and workers cost, and what do they save?"""

SECTIONS = [
    "parallel_calls.overhead",
    "parallel_calls.asynchronous",
    "slow_functions.rounds",
    "slow_functions.model_fit",
]
