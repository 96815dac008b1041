"""Proposes prices under a policy, on books built in memory."""

from decimal import localcontext

from domain.values.decimals import WORKING
from ledger.queries.proposed_prices import ProposeArguments, proposal_for, request_of

POLICY = "rule,measure,class,tariff,component,customer,account,is,times,of,plus,unit,year,option"


def proposal(books, year, *, decimals=4, hold=(), tilt=(), option=None):
    recorded, year = books.at(year)
    arguments = ProposeArguments(decimals, hold, tilt, option, to=None, cpi=None, real_wacc=None)
    with localcontext(WORKING):
        return proposal_for(recorded, year, request_of(recorded, arguments))
