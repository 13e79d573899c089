"""Timetables and commitments, as planners write them."""

from pathlib import Path

import pytest

import feederlab
from made_up_lines import FLEET, via_a_hub

HEAD = "service,class,ships,port"
TIMES = ((30, 54), (78.5, 102.5))


def case_with(**tables):
    return feederlab.price(via_a_hub(**{"services": f"{HEAD}\nW,S,1,A - H\n"} | tables)).case


def refusal(**tables):
    with pytest.raises(feederlab.InputError) as error:
        case_with(**tables)
    return str(error.value)


@pytest.mark.parametrize(
    "services",
    [
        f"{HEAD},arrival,departure\nW,S,1,A,30,54\nW,S,1,H,78.5,102.5",
        f"{HEAD},arrival,departure\nW,S,1,A,Tue 06:00,Wed 06:00\nW,S,1,H,Thu 06:30,Fri 06:30",
        f"{HEAD},ETA,ETD\nW,S,1,A,TUESDAY 0600,Wed. 6 am\n,,,H,06:30 Thu,Fri 6h30",
        f"{HEAD},Arrival,Departure\nW,S,1,A,,Wed 06:00\n,,,H,Thu 06:30,Fri 06:30\n,,,A,Tue 06:00,",
        f"{HEAD},arrival,departure\nW,S,1,A,30,54\n,,,H,78:30,102:30\n,,,A,198,",
        f"{HEAD},arrival (days),departure (h)\nW,S,1,A,1.25,54\n,,,H,3 d 6.5 h,102.5",
        f"{HEAD},ETA,ETD\nW,S,1,A,2027-01-05 06:00,2027-01-06 06:00\n"
        ",,,H,2027-01-07 06:30,2027-01-08 06:30",
        "service;class;ships;port;arrival;departure\nW;S;1;A;30;54\nW;S;1;H;78,5;102,5",
        "service,class,ships,from,to,departure,arrival\nW,S,1,A,H,54,78.5\nW,S,1,H,A,102.5,198",
    ],
)
def test_each_form_of_a_timetable_gives_the_same_times(services):
    (service,) = case_with(services=services).today
    assert (service.calls, service.times) == ((0, 1), TIMES)


@pytest.mark.parametrize("name", ["s.csv", "14 days.csv"])
def test_a_files_name_gives_its_times_no_unit(name):
    Path(name).write_text(f"{HEAD},arrival,departure\nW,S,1,A,30,54\nW,S,1,H,78.5,102.5")
    assert feederlab.price(via_a_hub(), name).services[0].times == TIMES


def test_weekdays_run_on_into_the_weeks_that_the_legs_need():
    services = f"{HEAD},arrival,departure\nW,S,3,A,Sun 12:00,Mon 12:00\n,,,H,Tue 12:00,Wed 12:00"
    case = case_with(services=services, distances="from,to,nm\nA,H,2400\nH,B,1\nA,B,x")
    assert case.today[0].times == ((156, 180), (372, 396))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("W,S,1,A,30,54\n,,,H,,102", "no arrival at H"),
        ("W,S,1,A,130,154\n,,,H,10,34", "go back from 154 to 10 at H"),
        ("W,S,1,A,Tue,Wed\n,,,H,Thu,Fri", "'Tue' is no time such as Tue 06:00"),
        ("W,S,1,A,Tue 06:00,54\n,,,H,78,102", "several forms"),
        ("W,S,2,A,Tue 06:00,Wed 06:00\n,,,H,Thu 06:00,Fri 06:00", "and its ships one of 2"),
        ("W,S,1,A,30,54\n,,,H,78,102\n,,,A,150,", "is not back at its first port"),
        ("W,S,1,A - H,30,54", "needs a row of its own"),
    ],
)
def test_times_that_are_unclear_are_refused_with_the_cause(rows, cause):
    assert cause in refusal(services=f"{HEAD},arrival,departure\n{rows}")


@pytest.mark.parametrize(
    ("headings", "cells", "promised"),
    [
        ("volume,max_days,must_carry", "10,4,yes", 10),
        ("volume,Max transit (days),Must carry", "10,4,TRUE", 10),
        ("volume,max transit time (h),must_carry", "10,96,6", 6),
        ("TEU/year,max_days,must_carry", "520,4 days,312", 6),
        ("TEU/year,max_days,must_carry (TEU/week)", "520,4,6", 6),
        ("volume,max_days,must_carry", "10,4,no", 0),
    ],
)
def test_a_promise_is_read_in_the_unit_of_its_volume(headings, cells, promised):
    (demand,) = case_with(demand=f"origin,destination,revenue,{headings}\nA,B,900,{cells}").demands
    assert (demand.volume, demand.max_days, demand.must_carry) == (10, 4, promised)


def test_promises_may_have_a_sheet_of_their_own():
    demand = "origin,destination,volume,revenue\nA,B,10,900\nA,B,30,800\nB,A,5,700"
    case = case_with(demand=demand, contracts="from,to,max days,must carry\nA,B,4,20")
    assert [(d.max_days, d.must_carry) for d in case.demands] == [
        (4, 5),
        (4, 15),
        (float("inf"), 0),
    ]


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (
            {"demand": "origin,destination,volume,must_carry\nA,B,10,11"},
            "11 a week must be carried",
        ),
        (
            {"demand": "origin,destination,volume,must_carry\nA,B,10,1"},
            "may be a volume, or stand for yes",
        ),
        ({"demand": "origin,destination,volume,max_days\nA,B,10,0"}, "Leave it empty"),
        ({"contracts": "from,to,must carry\nH,B,yes"}, "has no volume"),
        ({"ports": "port,must_call\nA,perhaps\nH,\nB,"}, "'perhaps', and must be yes, no or empty"),
        (
            {"fleet": f"{FLEET.splitlines()[0]},committed\nS,2,100,1,10,16,10,24,2,5,3"},
            "3 cannot be committed",
        ),
        ({"services": f"{HEAD},via\nW,S,1,A - H,Dover"}, "must be none, or of panama"),
    ],
)
def test_a_commitment_that_is_unclear_is_refused_with_the_cause(tables, cause):
    assert cause in refusal(**tables)


def test_ships_that_are_listed_by_name_are_committed_one_by_one():
    head = FLEET.splitlines()[0].replace("count", "ship")
    rows = (
        f"S,{name},100,1,10,16,10,24,2,5,{c}"
        for name, c in (("Ada", "yes"), ("Bo", ""), ("Cy", "x"))
    )
    (ship,) = case_with(fleet="\n".join([f"{head},committed", *rows])).fleet
    assert (ship.ships, ship.committed) == (3, 2)


def test_days_in_transit_that_may_be_no_limits_are_named_as_left_out():
    case = case_with(demand="origin,destination,volume,Transit time\nA,B,10,3")
    assert (case.has_transit_limits, case.account.ignored) == (False, ("transit times",))
