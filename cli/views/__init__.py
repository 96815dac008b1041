"""How each kind of result looks, as a table and as CSV."""

from cli.views import accounts, audit, pricing, recording

VIEWS = accounts.VIEWS | audit.VIEWS | pricing.VIEWS | recording.VIEWS
