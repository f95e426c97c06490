"""Explains a baseline: its days, their loads and its arithmetic."""
