"""The key `problem` chooses the kind of problem, and a setting of one kind alone implies it."""

from pathlib import Path

import pytest

from feederlab.errors import InputError
from feederlab.sweeps.composing.command import Command
from feederlab.workflows.kinds import NETWORKS, TOURS, kind_for
from helpers import request, write


def kind_of(line):
    write("study/named.yaml", "problem: networks")
    write("study/implied.yaml", "network: case")
    return kind_for(Command(line.split(), config_dirs=[Path("mine")]))


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("", TOURS),
        ("problem=tours", TOURS),
        ("problem=networks", NETWORKS),
        ("network=case", NETWORKS),
        ("problem=null network=case arms=[round_trips]", NETWORKS),
        ("fleet.Feeder=2,3", NETWORKS),
        ("problem=tours network=case", TOURS),
        ("ports=a.csv bunker_price=300", TOURS),
        ("study=round_trips", NETWORKS),
        ("study=implied", NETWORKS),
        ("study=named", NETWORKS),
        ("study=named problem=tours", TOURS),
        ("study=named ~problem", TOURS),
    ],
)
def test_a_command_or_its_study_chooses_the_kind(line, kind):
    assert kind_of(line) is kind


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("problem=network", "one of tours, networks, windows. Did you mean 'networks'"),
        ("problem=tours,networks", "It cannot be swept"),
    ],
)
def test_any_other_problem_is_refused(line, message):
    with pytest.raises(InputError, match=message):
        kind_of(line)


def test_the_key_changes_no_run_s_key():
    assert request("problem=tours").sweeps[0].values == request().sweeps[0].values


def test_the_arm_that_is_tuned_keeps_a_setting_that_is_called_as_one_of_networks():
    def learned(instance, rng, network="small"):
        return [list(range(1, instance.n_ports))]

    assert kind_for(Command(["network=small,large"]), learned) is TOURS
