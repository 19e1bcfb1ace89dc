"""A population's true spawners and recruits, estimated together with its curve from noisy records."""
