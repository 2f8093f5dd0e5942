"""The variance models, one a file. Each owns every rule that differs between them."""
