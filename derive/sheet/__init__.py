"""The derivation of a family as a document for people to read."""
