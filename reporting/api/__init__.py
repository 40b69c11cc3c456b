"""What a party may read of the reports. No route here counts the register or keeps a report."""
