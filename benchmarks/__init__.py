"""Run with python tasks.py bench. docs/performance.md has the method and the figures."""
