"""Simulation, and its comparison with theory."""
