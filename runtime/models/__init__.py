"""The layer between a family and inference: parameters, and the likelihood as a sum of terms."""
