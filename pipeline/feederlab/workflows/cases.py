"""Reading a case for a command, `feederlab check`, and `feederlab template`."""

import logging
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.formats.options import OF_A_CASE, ListOptions
from feederlab.formats.targets import check_target
from feederlab.networks.answer.reading import as_text, summary_of
from feederlab.networks.files.column_units import currency_named
from feederlab.networks.files.description import SUFFIXES
from feederlab.networks.files.reading import Reading, read_case, reading_of
from feederlab.networks.model.case import Case, Network
from feederlab.networks.model.scenario import Scenario
from feederlab.networks.model.terms import Terms, check_usual_prices
from feederlab.networks.model.variation import Variation
from feederlab.networks.pricing.scenarios import scenario_of
from feederlab.support.atomic import replacing
from feederlab.support.checked import rules, with_defaults

log = logging.getLogger(__name__)


def scenario_in(
    path: Path, services: Any, options: Mapping[str, Any], is_to_price: bool
) -> tuple[Scenario, Network | None]:
    """Read a case and its network. `options` say how to read it, what to change, and its terms.

    A network that `is_to_price` has its changes counted from the case's own.
    """
    _check_names(options, [*OF_A_CASE, *rules(Variation), *rules(Terms)])
    how, changed = with_defaults(ListOptions, options), str(with_defaults(Variation, options))
    has_limits = with_defaults(Terms, options).limits_changes
    case = read_case(path.expanduser(), how, services, is_to_price)
    network = case.today
    if is_to_price and has_limits and services is not None:
        case = replace(case, today=read_case(path.expanduser(), how, None, True).today)
    if options.get("bunker_price") is None:
        check_usual_prices(case)
    scenario = scenario_of(
        replace(case, read_as=[*case.read_as, *filter(None, [changed])]), options
    )
    log.info("%s", summary_of(scenario.case))
    _tell_what_is_unread(scenario.case)
    return scenario, network


def _check_names(options: Mapping[str, Any], known: Collection[str]) -> None:
    if name := min(options.keys() - known, default=""):
        raise InputError(f"There is no option {name!r}.{suggestion(name, known)}")


def _tell_what_is_unread(case: Case) -> None:
    for warning in case.account.warnings():
        log.warning("%s", warning)
    if note := case.account.note():
        log.info("%s", note)


@dataclass(frozen=True)
class CheckedCase:
    """How a case is read. As a text, it is what `feederlab check` prints.

    Attributes:
        is_ready: Whether it can be priced, since no question is open and no row has a fault.
        questions: Each open question, with the answers that it may have.
        faults: Each cell or row that cannot be read, with the cause.

    Methods: save
    """

    reading: Reading = field(repr=False)

    @property
    def is_ready(self) -> bool:
        return self.reading.case is not None

    @property
    def questions(self) -> tuple[str, ...]:
        return tuple(self.reading.description.questions())

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(self.reading.faults)

    def __str__(self) -> str:
        return as_text(self.reading)

    def refusal(self, saved_as: Path | None) -> str:
        return self.reading.refusal(saved_as)

    def save(self, path: str | Path) -> None:
        """Write the description, with a ? for each open question. It is itself a case.

        Args:
            path: A file that ends in .yaml. Another description is not overwritten.
        """
        path = Path(path)
        check_target(path, SUFFIXES)
        text = self.reading.description.as_yaml(path.parent)
        is_another = path.exists() and not path.samefile(self.reading.path)
        if is_another and path.read_bytes() != text.encode():
            raise InputError(
                f"{path} exists, and may hold your answers. Check that file itself, or delete it."
            )
        _write(path, lambda draft: draft.write_bytes(text.encode()))


def check_case(path: Path, services: Any, options: Mapping[str, Any]) -> CheckedCase:
    _check_names(options, OF_A_CASE)
    reading = reading_of(path.expanduser(), with_defaults(ListOptions, options), services, True)
    return CheckedCase(reading)


def write_template(path: Path, currency: str) -> None:
    from feederlab.networks.answer.template import save_template

    check_target(path, [".xlsx"])
    if path.exists():
        raise InputError(f"{path} exists. Give another name, or delete it.")
    _write(path, lambda draft: save_template(draft, currency_named(currency)))


def _write(path: Path, write: Callable[[Path], object]) -> None:
    try:
        with replacing(path) as draft:
            write(draft)
    except OSError as error:
        raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None
