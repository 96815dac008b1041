"""How each kind of result looks, as a table and as CSV."""

from cli.views import accounts, audit, pricing, proposed_prices, recording

VIEWS = accounts.VIEWS | audit.VIEWS | pricing.VIEWS | proposed_prices.VIEWS | recording.VIEWS
