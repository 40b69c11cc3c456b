"""`smrs verify`: checks that share no logic with the code whose work they judge."""
