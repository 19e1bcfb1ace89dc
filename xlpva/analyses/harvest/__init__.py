"""Ocean and river harvest: rates over a grid, and policies through random years."""
