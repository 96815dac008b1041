"""What `status` and `sign` say is left to do. All figures are made up."""

from tests.support.commands import NAME, messages
from tests.support.proposals import YEAR, books, priced, volumes


def test_a_fault_that_several_accounts_share_is_counted_once(unders):
    books(unders, 1000, f"{YEAR},dppc,expenditure,,forecast,500")
    priced(unders, "Homes,Flat,Use,c/kWh,10000,10,5", YEAR)
    volumes(unders, "Homes,Flat,Unpriced,100")
    findings = unders.json("status", NAME, YEAR)["findings"]
    assert [f["place"] for f in findings if f["code"] == "incomplete"] == [f"DUoS {YEAR}"]
    errors = [f for f in findings if f["severity"] == "error"]
    assert f"still has {len(errors)} things to mend" in messages(unders.json("sign", NAME, YEAR))
