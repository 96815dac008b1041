"""Tables with years across and figures down: the AER's, or a user's own."""
