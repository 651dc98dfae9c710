"""Helpers that every layer shares. Each is imported by name, so that few of them load NumPy."""
