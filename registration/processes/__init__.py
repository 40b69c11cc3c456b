"""Each kind of instruction, set against its point: what it would do, for the rules to judge."""
