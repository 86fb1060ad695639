"""Simulated samples, and studies made of them."""
