"""Where a caller meets the ledger: arguments, progress, suggested commands and files written."""
