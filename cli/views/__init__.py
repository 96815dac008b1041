"""How each kind of result looks, as a table and as CSV."""

from cli.views import accounts, audit, outlook, pricing, proposed_prices, recording, track

VIEWS = accounts.VIEWS | audit.VIEWS | pricing.VIEWS | proposed_prices.VIEWS | recording.VIEWS
VIEWS |= track.VIEWS | outlook.VIEWS
