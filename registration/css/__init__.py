"""The ERDA's side of the Central Switching Service: what comes in, and what is missing."""
