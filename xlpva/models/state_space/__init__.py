"""A population's true spawners and recruits, estimated with its curve from a noisy record."""
