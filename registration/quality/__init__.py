"""The daily survey of the register for data that someone should put right."""
