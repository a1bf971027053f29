"""Machinery of the book itself: copying it, refreshing its notebooks and building its site."""
