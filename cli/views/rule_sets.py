"""Shows the rule sets."""

from collections.abc import Iterator
from operator import itemgetter

from cli.text import inert, paragraph
from cli.views.common import Display, View
from domain.values.names import counted
from ledger.results.rule_sets import RuleSets


def rule_sets(result: RuleSets, display: Display) -> Iterator[str]:
    for each in result["rule_sets"]:
        if display.options.get("name"):
            yield from map(inert, each["file"].splitlines())
            continue
        years = counted(each["years"], f"{each['year_kind']} year")
        base = f", based on {each['based_on']}" if each["based_on"] else ""
        yield f"{each['name']}: {years}{base}"
        yield from paragraph(each["source"] or "No source is given.", "  ", "  ")


VIEWS = {"rule_sets": View(rule_sets, itemgetter("rule_sets"), "name based_on source")}
