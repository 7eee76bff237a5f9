"""Clauses of design codes, each as one function in the module of its code and edition."""
