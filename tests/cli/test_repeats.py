from cli.repeats import merge_repeated_findings


def finding(text, code, place=None, command=None):
    message = f"{text} Run: {command}" if command else text
    fields = {"severity": "warning", "code": code, "event": None}
    return fields | {"message": message, "command": command, "place": place}


def test_findings_that_differ_only_in_their_place_are_one():
    alike = [finding(f"a.csv, {cell}: no unit.", "unit", f"a.csv, {cell}") for cell in ("B2", "B3")]
    [only] = merge_repeated_findings(alike)
    assert only["message"] == "a.csv, B2: no unit. The same goes for a.csv, B3."


def test_a_shared_command_is_given_once_and_no_words_are_lost():
    given = [
        finding("N70 has no price.", "prices", command="unders import FILE"),
        finding("The WACC is odd.", "rate"),
        finding("N71 has no class.", "prices", command="unders import FILE"),
    ]
    assert [(each["message"], each["command"]) for each in merge_repeated_findings(given)] == [
        ("N70 has no price.", None),
        ("N71 has no class.", "unders import FILE"),
        ("The WACC is odd.", None),
    ]


def test_findings_with_different_cures_stay_apart():
    given = [finding(f"{y} lacks X.", "lacks", y, f"unders record {y}") for y in ("2024", "2025")]
    assert [each["command"] for each in merge_repeated_findings(given)] == [
        each["command"] for each in given
    ]
