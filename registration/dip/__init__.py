"""Messages from the Data Integration Platform, by file and by webhook."""
