"""Tasks of feature selection, and what other libraries choose for them."""
