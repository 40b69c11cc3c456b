"""Moving a whole register in and out as tables."""
