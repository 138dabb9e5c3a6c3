"""Compares methods, finds witnesses, shrinks counterexamples."""
