"""What may be recorded: guards, approval and the register of customers."""
