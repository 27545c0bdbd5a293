"""The transformers and their plain functions. Import them from `cs2_sklearn`."""
