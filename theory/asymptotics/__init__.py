"""How a consensus time scales with N."""
