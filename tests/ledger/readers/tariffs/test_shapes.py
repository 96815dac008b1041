"""One made-up price list gives the same entries in every shape."""

import pytest

from tests.support.price_lists import lines_of, reading_of, text_file, with_layout
from tests.support.workbooks import workbook

R1 = ["R1 / Fixed: duos 30, dppc 1 c/day", "R1 / Peak: duos 10.5, dppc 2 c/kWh"]
B1 = ["B1 / Fixed: duos 100, dppc 5 c/day", "B1 / Peak: duos 6, dppc 1.5 c/kWh"]

SHAPES = {
    "tariffs as sub-headings": """
        Code,Description,Unit,DUOS,TUOS,NUOS
        R1,Home saver
        ,Fixed,c/day,30,1,31
        ,Peak,c/kWh,10.5,2,12.5
        B1,Shop
        ,Fixed,c/day,100,5,105
        ,Peak,c/kWh,6,1.5,7.5""",
    "sub-headings in the column of components": """
        Tariff,Unit,Distribution,Transmission
        R1 - Home saver
        - Fixed,c/day,30,1
        - Peak,c/kWh,10.5,2
        Shop (B1)
        - Fixed,c/day,100,5
        - Peak,c/kWh,6,1.5""",
    "a table for each tariff": """
        Tariff R1: Home saver
        Component,DUoS,TUoS
        Fixed (c/day),30,1
        Peak (c/kWh),10.5,2

        Tariff B1: Shop
        Component,DUoS,TUoS
        Fixed (c/day),100,5
        Peak (c/kWh),6,1.5""",
    "named on a first row only": """
        Tariff Description,NTC,Tariff / Charge Element,Unit,DUOS1,DPPC1,NUOS1
        Home saver,R1,Fixed,c/day,30,1,31
        ,,Peak,c/kWh,10.5,2,12.5
        Shop,B1,Fixed,c/day,100,5,105
        ,,Peak,c/kWh,6,1.5,7.5
        1. All prices exclude GST""",
    "tariffs across": """
        Component,Unit,R1,B1
        DUoS
        Fixed,c/day,30,100
        Peak,c/kWh,10.5,6
        TUoS
        Fixed,c/day,1,5
        Peak,c/kWh,2,1.5""",
    "tariffs across, over their accounts": """
        Charge,Unit,Home saver (R1),,Shop (B1),
        ,,DUoS,TUoS,DUoS,TUoS
        Fixed,c/day,30,1,100,5
        Peak,c/kWh,10.5,2,6,1.5""",
    "tariffs across, beside a column headed Tariff": """
        DUoS
        Tariff,Unit,R1,B1
        Fixed,c/day,30,100
        Peak,c/kWh,10.5,6
        TUoS
        Fixed,c/day,1,5
        Peak,c/kWh,2,1.5""",
    "groups of charges under each tariff, and an account a row": """
        Code,Description,Unit,Type,Price
        R1,Home saver
        ,Fixed,c/day,DUoS,30
        ,,,TUoS,1
        ,Energy charges
        ,Peak,c/kWh,DUoS,10.5
        ,,,TUoS,2
        B1,Shop
        ,Fixed,c/day,DUoS,100
        ,,,TUoS,5
        ,Peak,c/kWh,DUoS,6
        ,,,TUoS,1.5""",
    "a row labelled Unit": """
        Tariff,DUoS Fixed,DUoS Peak,TUoS Fixed,TUoS Peak
        Unit,c/day,c/kWh,c/day,c/kWh
        R1,30,10.5,1,2
        B1,100,6,5,1.5""",
    "transposed": """
        DUoS prices
        Tariff code,R1,B1
        Tariff name,Home saver,Shop
        Fixed (c/day),30,100
        Peak (c/kWh),10.5,6

        TUoS prices
        Tariff code,R1,B1
        Fixed (c/day),1,5
        Peak (c/kWh),2,1.5""",
    "transposed, with its labels on the right": """
        B1,R1,Tariff code
        Shop,Home saver,Tariff name
        100,30,DUoS Fixed (c/day)
        6,10.5,DUoS Peak (c/kWh)
        5,1,TUoS Fixed (c/day)
        1.5,2,TUoS Peak (c/kWh)""",
    "sub-headings with remarks beside them": """
        Code,Description,Unit,DUoS,TUoS,Availability
        R1,Home saver,,,,Open to all
        ,Fixed,c/day,30,1
        ,Peak,c/kWh,10.5,2
        B1,Shop,,,,Closed
        ,Fixed,c/day,100,5
        ,Peak,c/kWh,6,1.5""",
    "under a blank corner": """
        ,R1,B1
        DUoS Fixed (c/day),30,100
        DUoS Peak (c/kWh),10.5,6
        TUoS Fixed (c/day),1,5
        TUoS Peak (c/kWh),2,1.5""",
    "years across": """
        Code,Component,Unit,DUoS,,TUoS,
        ,,,2025-26,2026-27,2025-26,2026-27
        R1,Fixed,c/day,29,30,9,1
        R1,Peak,c/kWh,9,10.5,9,2
        B1,Fixed,c/day,99,100,9,5
        B1,Peak,c/kWh,5,6,9,1.5""",
    "side by side": """
        DUoS,,,,TUoS,,
        Code,Fixed (c/day),Peak (c/kWh),,Code,Fixed (c/day),Peak (c/kWh)
        R1,30,10.5,,B1,5,1.5
        B1,100,6,,R1,1,2""",
    "pages whose columns shift": """
        Gum Network Price List - DUOS Component (Excluding GST) Effective 1 July 2026
        Tariff Code,Description,Fixed c/Day,Peak c/kWh
        R1,Home saver,30,10.5
        Obsolete Tariff Code,Description,,Peak c/kWh Excluding GST,Fixed c/Day Excluding GST
        B1,Shop,,6,100

        ,Gum Network Price List - TUOS Component (Excluding GST) Effective 1 July 2026
        ,Tariff Code,Description,Fixed c/Day,Peak c/kWh
        ,R1,Home saver,1,2
        ,B1,Shop,5,1.5
        ,Customer specific,Mines,Various,Various

        Tariff,Explanation
        R1 Home saver,Premises that are used only as a private dwelling.""",
    "columns reversed, with n/a": """
        jsa,dppc,duos,unit,component,tariff
        n/a,1,30,c/day,Fixed,R1
        n/a,2,10.5,c/kWh,Peak,R1
        n/a,5,100,c/day,Fixed,B1
        n/a,1.5,6,c/kWh,Peak,B1""",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_shape_gives_the_same_prices_and_so_does_its_layout(shape):
    file = text_file(SHAPES[shape])
    assert sorted(lines_of(file)) == sorted(R1 + B1)
    assert not any(finding.is_doubt for finding in reading_of(file).findings)
    assert sorted(lines_of(with_layout(file))) == sorted(R1 + B1)


@pytest.mark.parametrize(
    "rows",
    [
        "Code,Component,Unit,Quantity,\n,,,2025-26,2026-27\nR1,Peak,MWh,7,8",
        "Volumes\nYear,Code,Peak (MWh)\n2025-26,R1,7\n2026-27,R1,8",
        "Volumes\nCode,Year,Peak (MWh)\nR1,2025-26,7\n,2026-27,8",
        "Volumes\nCode,Peak (MWh)\n2025-26\nR1,7\n2026-27\nR1,8",
        "Volumes\nCode,Peak (MWh),\n,2025-26,2026-27\nR1,7,8",
        "Volumes\nYear,Component,Unit,R1\n2025-26,Peak,MWh,7\n2026-27,Peak,MWh,8",
    ],
)
def test_years_may_run_across_or_down(rows):
    entries = reading_of(text_file(rows), year=None).entries
    found = [(each.year, each.name, each.value, each.details["measure"]) for each in entries]
    assert found == [("2025-26", "R1 / Peak", 7, "MWh"), ("2026-27", "R1 / Peak", 8, "MWh")]


def test_each_year_across_may_have_its_own_status():
    file = text_file("Code,Component,Unit,2024-25,2025-26E\n,,,Audited,\nR1,Peak,GWh,1,2")
    assert [each.status for each in reading_of(file, year=None).entries] == ["actual", "estimate"]


def test_a_proposals_table_gives_its_classes_and_leaves_another_years_quantities():
    file = text_file("""
        Table 3-3 Distribution use of system charges 2026/27
        Code,Description,Units,2024/25 kWh /Cust No. / kVA,2026/27 Proposed Charges,Revenue
        Residential tariffs
        010,Basic
        ,Network access,c/day/customer,"1,000",30,"$109,500"
        HIGH VOLTAGE TARIFFS
        High voltage time of use, with a low voltage network
        111,HV demand
        ,Network access,$/day/connection point,1,20,"$7,300"
        ,Total,,,,"$116,800"
        """)
    assert lines_of(file) == [
        "Residential tariffs / 010 / Network access: duos 30 c/customer/day",
        "HIGH VOLTAGE TARIFFS / 111 / Network access: duos 20 $/connection/day",
    ]
    assert "it is for 2024-25, not 2026-27" in reading_of(file).findings[0].text


def test_a_blank_tariff_is_not_filled_down_where_other_rows_repeat_theirs():
    file = text_file("Code,Component,Unit,DUoS\nR1,A,c/kWh,1\nR1,B,c/kWh,2\n,C,c/kWh,3")
    assert [each.code for each in reading_of(file).errors] == ["tariff-unclear", "mend-layout"]
    assert lines_of(with_layout(file, 'column."Code".fill = "yes"'))[-1] == "R1 / C: duos 3 c/kWh"


def test_a_total_of_tariffs_across_is_checked_and_is_no_tariff():
    right, wrong = (f"Volumes\nCode,R1,B1,Total\nPeak (MWh),2000,5000,{n}" for n in (7000, 7900))
    assert lines_of(text_file(right)) == [
        "R1 / Peak: forecast 2000 MWh",
        "B1 / Peak: forecast 5000 MWh",
    ]
    assert [each.code for each in reading_of(text_file(wrong)).findings] == ["total-differs"]


def test_a_scheme_after_transmission_is_not_taken_for_it():
    titles = {"DUoS": 7, "TUOS Component": 2, "CCF Component": 0.25, "QSS Component": 0.5}
    pages = (f"Gum Price List - {title}\nCode,Peak (c/kWh)\nR1,{n}" for title, n in titles.items())
    assert lines_of(text_file("\n\n".join(pages))) == ["R1 / Peak: duos 7, dppc 2, jsa 0.75 c/kWh"]


def test_a_table_whose_title_hints_at_another_account_is_doubted():
    rows = "DUoS\nCode,Peak (c/kWh)\nR1,7\n\nFeed-in tariffs\nCode,Peak (c/kWh)\nF1,1"
    (doubt,) = reading_of(file := text_file(rows)).findings
    assert (doubt.code, doubt.is_doubt) == ("account-unclear", True)
    assert lines_of(with_layout(file, cure_of=doubt))[-1] == "F1 / Peak: jsa 1 c/kWh"


def test_total_energy_is_a_total_under_its_parts_and_a_component_alone():
    rows = """
        Volumes
        Description,Unit,2026-27 (A)
        010 Flat
        Total energy,MWh,9
        025 Time of use
        Customers,no.,5
        Peak,MWh,1
        Off-peak,MWh,2
        Total energy,MWh,3"""
    assert lines_of(file := text_file(rows))[::3] == [
        "010 / Total energy: actual 9 MWh",
        "025 / Off-peak: actual 2 MWh",
    ]
    assert (len(lines_of(file)), reading_of(file).findings) == (4, [])


def test_a_footnotes_letter_is_no_part_of_a_name():
    rows = "Code,Component,Unit,DUoS\nR1,Export (a),c/kWh,-2\nR1,Block (b),c/kWh,2\n(a) From 4pm"
    assert [line.split(":")[0] for line in lines_of(text_file(rows))] == [
        "R1 / Export",
        "R1 / Block (b)",
    ]


def test_a_menu_of_metering_services_does_not_block_the_prices_beside_it():
    menu = [["Metering service charges"], ["Code", "Service taken", "Charge for meter (c/day)"]]
    menu += [["R1", "Capital", 7], ["R1", "Non-capital", 2]]
    book = workbook(DUoS=[["Code", "Fixed (c/day)"], ["R1", 30]], Other=menu)
    assert lines_of(book) == ["R1 / Fixed: duos 30 c/day"]
    assert "several metering charges" in reading_of(book).findings[0].text
