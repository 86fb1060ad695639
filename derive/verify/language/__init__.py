"""The language of claims: its names and operations, all resting on the derivation of a model."""
