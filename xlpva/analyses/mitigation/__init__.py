"""Hatchery mitigation benchmarks, and the passage trigger."""
