"""How far the solving has come, and what the study shows so far."""

import logging
import sys
import time
from collections.abc import Sequence

from tqdm import tqdm

from feederlab.execution.adaptive.scheduler import Scheduler
from feederlab.execution.plan import Batch
from feederlab.support.words import counted

log = logging.getLogger(__name__)

_LINE_EVERY_SECONDS = 10.0


def rate(count: int, seconds: float, noun: str) -> str:
    """For example "250 trials/s", or "1.5 min a trial" where one takes longer than a second."""
    if count >= seconds:
        return f"{count / seconds:,.{int(count < 100 * seconds)}f} {noun}s/s"
    each = seconds / count
    length, unit = (3600, "h") if each >= 3600 else (60, "min") if each >= 60 else (1, "s")
    return f"{each / length:.3g} {unit} a {noun}"


class Progress:
    """A bar in a terminal, and plain lines elsewhere. The time left goes by the batches' weight.

    With a scheduler, nobody knows what is left, and it says how far it has come. Whoever has
    looked at the stored trials may set `answer`.
    """

    def __init__(self, work: Sequence[Batch], scheduler: Scheduler | None = None) -> None:
        self._total = sum(len(batch.seeds) for batch in work)
        self._done, self.answer = 0, ""
        self._weight = sum(batch.weight for batch in work)
        self._weight_done = 0
        self._scheduler = scheduler
        self._start: float | None = None
        self._said = -_LINE_EVERY_SECONDS
        self._bar = tqdm(
            total=1.0,
            bar_format="{percentage:3.0f}% |{bar}| {desc}",
            desc="starting the solvers",
            disable=not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)),
            dynamic_ncols=True,
            miniters=0,
        )

    def advance(self, batch: Batch, seconds: float) -> None:
        now = time.monotonic()
        self._start = self._start or now - seconds
        self._done += len(batch.seeds)
        self._weight_done += batch.weight
        elapsed = max(now - self._start, 1e-3)
        if self._scheduler:
            share, text = self._scheduler.status()
            text = f"{text}, {counted(self._done, 'run')}, {rate(self._done, elapsed, 'run')}"
            is_last = False
        else:
            left = tqdm.format_interval(elapsed * (self._weight / self._weight_done - 1))
            text = f"{self._done:,}/{self._total:,} trials, {rate(self._done, elapsed, 'trial')}"
            text += f", {left} left"
            share, is_last = self._weight_done / self._weight, self._done == self._total
        if self.answer and not is_last:
            text += f"; {self.answer}"
        if not self._bar.disable:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(min(share, 1.0) - self._bar.n)
        elif is_last or now >= self._said + _LINE_EVERY_SECONDS:
            self._said = now
            log.info("%s", text)

    def close(self) -> None:
        self._bar.close()
