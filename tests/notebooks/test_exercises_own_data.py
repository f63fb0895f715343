"""The judges of notebook 11: right answers in several forms, wrong ones, and shortcuts."""

import pytest

from estiba import crossdock, network
from estiba.exports import Importer
from exercises import own_data as exercises

DEMAND = {"period": "Sent on", "customer": "Ship-to", "product": "Code", "quantity": "Sent"}


def sales(columns=(), **options):
    demand = DEMAND | {"where": {"Type": "Sale"}} | dict(columns)
    said = {"period": "month", "leave_out": ["returns", "others"]} | options
    return Importer(network, demand=demand, **said)


def shifts(ins=">0", outs="<0", columns=(), **options):
    both = {"period": ["Day", "Hour"], "door": "Gate", "product": "Item", "quantity": "Change"}
    both |= dict(columns)
    return Importer(
        crossdock,
        arrivals=both | {"where": {"Change": ins}},
        departures=both | {"where": {"Change": outs}},
        **{"period": "8 hours", "day_starts": "06:00"} | options,
    )


def largest(how):
    def plan(lines):
        totals = lines.groupby(["customer", "site"], as_index=False)["quantity"].agg(how)
        return totals.sort_values("quantity").drop_duplicates("customer", keep="last")

    return plan


WRONG = {
    "map_an_export": (lambda: sales({"customer": "Bill-to"}), "where the goods go"),
    "ins_and_outs": (lambda: shifts(day_starts="00:00"), "not the shifts"),
    "todays_plan": (lambda: largest("count"), "Another site sent it"),
}


@pytest.mark.parametrize(
    ("name", "answer"),
    [
        ("map_an_export", sales()),
        ("map_an_export", sales({"where": {"type": ["sale"], "Sent": ">0"}}, leave_out="others")),
        ("ins_and_outs", shifts()),
        ("ins_and_outs", shifts(period="480 min", day_starts="22:00")),
        ("todays_plan", largest("sum")),
        ("todays_plan", lambda lines: largest("sum")(lines).set_index("customer")["site"]),
        ("todays_plan", lambda lines: largest("sum")(lines).to_dict("list")),
    ],
)
def test_right_answers(name, answer):
    assert getattr(exercises, name).check(answer).kind == "right"


@pytest.mark.parametrize(
    ("name", "answer", "phrase"),
    [
        ("map_an_export", sales({"period": "Ordered on"}), "months in which the goods left"),
        ("map_an_export", sales(period="week"), "months in which the goods left"),
        ("map_an_export", sales({"quantity": "Ordered"}), "sent short"),
        ("map_an_export", sales({"where": {}}), "not sales"),
        ("map_an_export", sales(leave_out="others"), "is negative"),
        ("map_an_export", sales({"where": {"Type": "Sale", "Code": "007"}}), "are missing"),
        ("map_an_export", sales().read(exercises.shipments())["demand"], "the Importer itself"),
        ("ins_and_outs", shifts("<0", ">0"), "mixed up"),
        ("ins_and_outs", shifts(columns={"period": "Day"}), "not the shifts"),
        ("ins_and_outs", shifts(columns={"quantity": 1}), "may move several"),
        ("todays_plan", largest("max"), "Another site sent it"),
        ("todays_plan", lambda lines: lines, "one row for each"),
        ("todays_plan", lambda _: largest("sum")(exercises.deliveries()), "Another site sent it"),
        ("todays_plan", largest("sum")(exercises.deliveries()), "the function itself"),
    ],
)
def test_wrong_answers_and_shortcuts(name, answer, phrase):
    verdict = getattr(exercises, name).check(answer)
    assert verdict.kind == "wrong"
    assert phrase in verdict.message
