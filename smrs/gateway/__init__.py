"""Files in and out: storage, the outbox, sequence numbers and delivery."""
