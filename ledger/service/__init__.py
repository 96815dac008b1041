"""`Ledger`, the public face, with its methods grouped as the commands are."""
