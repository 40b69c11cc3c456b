"""Messages for the Central Switching Service, and the transports that carry them."""
