"""The smart meter service's pass or fail for each SMDR appointment (REC Schedule 27 5.2.5)."""
