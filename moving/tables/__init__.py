"""The tables of a move. Their layouts are our own."""
