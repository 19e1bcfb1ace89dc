"""A sampler for models with many unknowns, whose chains repeat bit for bit on any computer."""
