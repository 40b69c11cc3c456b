"""Each check reads the database, the variables and the gateway's folder. None uses the network."""
