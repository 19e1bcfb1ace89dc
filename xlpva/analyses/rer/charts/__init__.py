"""A population's charts."""
