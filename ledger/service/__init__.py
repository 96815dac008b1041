"""This package holds `Ledger`, the public class, with its methods grouped as the commands are."""
