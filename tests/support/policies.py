"""Proposes prices under a policy, on books built in memory."""

from decimal import localcontext

from domain.values.decimals import WORKING
from ledger.queries.proposed_prices import ProposeArguments, proposal_for, request_of

POLICY = "rule,measure,class,tariff,component,customer,account,is,times,of,plus,unit,year,option"


def proposal(books, year, *, decimals=4, hold=(), tilt=(), option=None):
    now, wanted = books.at(year)
    asked = ProposeArguments(decimals, hold, tilt, option, None, None, None)
    with localcontext(WORKING):
        return proposal_for(now, wanted, request_of(now, asked))
