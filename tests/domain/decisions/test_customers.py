"""The register of tariff-class assignments."""

import pytest

from tests.support.commands import NAME

NMI = "9000000001"
POINT = (NAME, NMI)
MOVE = ("customers", "assign", *POINT, "Business", "--effective", "2025-07-01")


@pytest.fixture
def assigned(unders):
    unders.load("2024-25,,wacc,,,5%")
    dates = ("--notice", "2024-05-01", "--effective", "2024-07-01")
    unders("customers", "assign", *POINT, "Residential", "--ground", "usage", *dates)
    return unders


def class_on(unders, day, *options):
    [row] = unders.json("customers", "show", *POINT, "--on", day, *options)["customers"]
    return row["class"]


def waiting(unders):
    rows = unders.json("customers", "objections", NAME)["objections"]
    return [(row["forum"], row["state"]) for row in rows]


def test_a_reassignment_takes_effect_on_its_date(assigned):
    assigned(*MOVE, "--ground", "changed", "--notice", "2025-05-01")
    assert [class_on(assigned, day) for day in ("2025-06-30", "2025-07-01")] == [
        "Residential",
        "Business",
    ]
    assert class_on(assigned, "2025-07-01", "--as-of", 2) == "Residential"
    assert "starts on 2024-07-01" in assigned.refuses(
        "customers", "show", *POINT, "--on", "2024-06-30"
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (("--notice", "2025-05-01"), "needs a ground"),
        (("--notice", "2025-05-01", "--ground", "usage"), "needs a ground"),
        (("--notice", "2025-07-02", "--ground", "request"), "notice must come first"),
        (("--notice", "1/5/2025", "--ground", "request"), "Write a date as"),
    ],
)
def test_a_reassignment_needs_a_ground_and_notice_first(assigned, options, said):
    assert said in assigned.refuses(*MOVE, *options)


def test_a_persons_name_is_not_taken_for_a_meter_identifier(assigned):
    assert "An NMI is" in assigned.refuses(
        "customers", "object", NAME, "Some Person", "--on", "2025-01-01"
    )


def test_an_upheld_objection_is_listed_until_its_bill_is_adjusted(assigned):
    assigned("customers", "object", *POINT, "--on", "2024-08-01")
    assert waiting(assigned) == [("distributor", "open")]
    assigned("customers", "decide", *POINT, "dismissed", "--on", "2024-08-20", "--reason", "Usage")
    assert waiting(assigned) == []
    assigned("customers", "escalate", *POINT, "ombudsman", "--on", "2024-09-01")
    assigned("customers", "decide", *POINT, "upheld", "--on", "2024-10-01", "--reason", "Misread")
    assert waiting(assigned) == [("ombudsman", "awaiting bill adjustment")]
    assigned("customers", "adjust-bill", *POINT, "--on", "2024-11-01")
    assert waiting(assigned) == []
    assert assigned.json("verify")["findings"] == []


def test_a_mistaken_step_can_be_retracted(assigned):
    event = assigned.json("customers", "object", *POINT, "--on", "2024-08-01")["head"]["event"]
    assert "Retract it first" in assigned.refuses("retract", event - 1, "--reason", "Wrong meter")
    assigned("retract", event, "--reason", "Wrong meter")
    assert waiting(assigned) == []


def test_the_ombudsman_can_be_skipped_but_not_gone_back_to(assigned):
    assigned("customers", "object", *POINT, "--on", "2024-08-01")
    assigned("customers", "escalate", *POINT, "aer", "--on", "2024-09-01")
    assert waiting(assigned) == [("aer", "open")]
    assert "is with the aer" in assigned.refuses(
        "customers", "escalate", *POINT, "ombudsman", "--on", "2024-09-02"
    )


def uphold(unders, lodged, decided):
    unders("customers", "object", *POINT, "--on", lodged)
    unders("customers", "decide", *POINT, "upheld", "--on", decided, "--reason", "Misread")


def test_an_upheld_objection_brings_back_the_class_before(assigned):
    assigned(*MOVE, "--ground", "changed", "--notice", "2025-05-01")
    uphold(assigned, "2025-05-20", "2025-08-01")
    assert {class_on(assigned, day) for day in ("2025-07-15", "2025-09-01")} == {"Residential"}
    assert assigned.json(*MOVE, "--ground", "changed", "--notice", "2025-06-01")["recorded"] == 1
    assert class_on(assigned, "2025-09-01") == "Business"


def test_an_upheld_objection_to_a_first_assignment_leaves_no_class(assigned):
    uphold(assigned, "2024-08-01", "2024-10-01")
    assert "needs a new one" in assigned.refuses("customers", "show", *POINT, "--on", "2024-10-01")
    assigned(*MOVE, "--ground", "usage", "--notice", "2025-05-01")
    assert class_on(assigned, "2025-07-01") == "Business"


@pytest.mark.parametrize(("notice", "warnings"), [("2025-06-30", 0), ("2025-07-01", 1)])
def test_notice_on_the_day_itself_draws_a_warning(assigned, notice, warnings):
    result = assigned.json(*MOVE, "--ground", "changed", "--notice", notice)
    assert (result["recorded"], len(result["findings"])) == (1, warnings)


def test_an_objections_steps_must_come_in_order(assigned):
    def refusal(*words):
        return " ".join(assigned.refuses("customers", *words).split())

    escalate = ("escalate", *POINT, "aer", "--on")
    assert "it has none" in refusal(*escalate, "2024-08-01")
    assigned("customers", "object", *POINT, "--on", "2024-08-01")
    assert "before the objection's last step" in refusal(*escalate, "2024-07-31")
    assert "its latest is open" in refusal("adjust-bill", *POINT, "--on", "2024-08-02")
