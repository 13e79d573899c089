"""A canal is closed to a class that has no fee for it."""

import pytest

import feederlab
from kept_cases import folder

FLEET = (
    "class,count,capacity,charter_per_day,min_speed,max_speed,design_speed,fuel_per_day,{}_fee\n"
    "Paying,30,500,6000,10,16,14,20,4000\nFree,30,500,6000,10,16,14,20,0\n"
    "Barred,30,500,6000,10,16,14,20,\n"
)
ENDS = {"kiel": ("DEHAM", "PLGDY"), "suez": ("GRPIR", "SAJED"), "panama": ("JMKIN", "ECGYE")}


def case_at(canal):
    start, end = ENDS[canal]
    return folder(
        ports=f"locode\n{start}\n{end}\n",
        demand=f"origin,destination,volume\n{start},{end},100\n",
        fleet=FLEET.format(canal),
        distances=None,
        services=None,
    )


@pytest.mark.parametrize("canal", ENDS)
def test_only_a_fee_opens_a_canal(canal):
    def plan(ship_class, **options):
        return feederlab.price(case_at(canal), [(ship_class, 20, ENDS[canal])], **options)

    paying, free, barred = map(plan, ("Paying", "Free", "Barred"))
    assert [each.costs["canals"] for each in (paying, free, barred)] == [8000, 0, 0]
    through, around = free.services[0].distance, barred.services[0].distance
    assert paying.services[0].distance == through
    assert plan("Free", avoid=canal).services[0].distance == around
    (said,) = (sentence for sentence in barred.case.read_as if "closed" in sentence)
    assert f"no {canal}_fee for Barred" in said
    assert f"by {(around - through) / 2:,.0f} nm" in said


def test_a_network_that_needs_a_closed_canal_says_just_that():
    plan = feederlab.price(case_at("suez"), [("Barred", 2, ENDS["suez"])])
    assert plan.reason == (
        "Service 1 cannot be sailed without the Suez Canal, which is closed to Barred since the "
        "fleet gives it no suez_fee. Give it that fee, which may be 0."
    )
    too_slow = feederlab.price(case_at("suez"), [("Barred", 1, ENDS["suez"])], stay=80)
    assert "Suez" not in too_slow.reason
