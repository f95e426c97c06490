"""Hashes of what decides each market's results, which tell whose days a release makes stale."""
