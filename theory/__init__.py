"""Symbolic derivations."""
