"""Simulation engines. They take copy rates and know no approximation."""
