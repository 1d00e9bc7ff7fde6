"""Measures how often each answer of the diagnosis is wrong, on every kind of fit."""
