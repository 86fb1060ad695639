"""The mathematics: stable forms, entropies, symmetries and Bayes rules."""
