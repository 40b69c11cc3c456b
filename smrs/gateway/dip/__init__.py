"""Messages to and from the Data Integration Platform, and the transports that carry them."""
