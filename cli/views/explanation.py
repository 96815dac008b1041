"""Shows a figure's working as a tree, down to the events behind it."""

from collections.abc import Iterator, Mapping

from cli.text import paragraph
from cli.views.common import Display, View
from cli.views.writes import remarks, when_and_who
from domain.values.notation import format_value
from ledger.results import audit as results
from ledger.results.common import Node
from ledger.results.sources import split_source_text


def _provenance_lines(node: Node, indent: str) -> Iterator[str]:
    if not (node["event"] or node["source"]):
        if not node["formula"]:
            yield f"{indent}not recorded: set by the rules"
        return
    event = f"event {node['event']}, " if node["event"] else ""
    approved = "approved in " if node["approved"] else ""
    yield from paragraph(approved + event + when_and_who(node), indent)
    for source in split_source_text(node["source"]):
        yield from paragraph(f"{source.place}, SHA-256 {source.sha256}", indent)
    yield from remarks(node, indent)
    for attachment in node["attachments"]:
        name = split_source_text(attachment["source"])[0].place
        yield from paragraph(f"Attached: {name} (event {attachment['event']})", indent)
        yield from remarks(attachment, f"{indent}  ")
    yield from paragraph(node["caveat"] or "", indent)


def explanation_lines(node: Node, depth: int = 0, sources: bool = True) -> Iterator[str]:
    indent = "  " * min(depth, 16)
    deeper, value = indent + "    ", format_value(node["value"], node["unit"])
    yield from paragraph(f"{node['label']}: {value}", indent, deeper)
    yield from paragraph(node["formula"] or "", f"{deeper}= ")
    if sources:
        yield from _provenance_lines(node, deeper)
    for child in node["inputs"]:
        yield from explanation_lines(child, depth + 1, sources)


def _all_nodes_with_depth(node: Node, depth: int = 0) -> Iterator[Mapping[str, object]]:
    yield {**node, "depth": depth}
    for child in node["inputs"]:
        yield from _all_nodes_with_depth(child, depth + 1)


def explanation(result: results.Explanation, display: Display) -> Iterator[str]:
    yield from explanation_lines(result["figure"])
    nodes = list(_all_nodes_with_depth(result["figure"]))
    if any(node["approved"] and node["formula"] for node in nodes):
        yield from [
            "",
            "An approved figure's working uses the figures that applied at its approval.",
        ]
    if any(node["cut"] for node in nodes):
        yield ""
        yield "A larger --depth opens more of the tree. A long branch is opened only once."


VIEWS = {
    "explanation": View(
        explanation,
        lambda result: _all_nodes_with_depth(result["figure"]),
        "depth label value formula event by recorded_at source reason note approved caveat role",
    )
}
