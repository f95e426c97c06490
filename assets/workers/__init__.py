"""Processes on this machine that calculate side by side, since dbt runs one build at a time in each."""
