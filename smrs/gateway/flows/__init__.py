"""The flow codec: layouts as data, with one reader and one writer. No Django."""
