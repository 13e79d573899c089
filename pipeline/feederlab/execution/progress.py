"""A study's progress on standard error: a bar in a terminal, plain lines elsewhere."""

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


class Progress:
    """The time left goes by the batches' weight, since large instances take longer.

    With a scheduler, nobody knows what is left, and it says how far it has come.
    """

    def __init__(self, work: Sequence[Batch], scheduler: Scheduler | None = None) -> None:
        self._total = sum(len(batch.seeds) for batch in work)
        self._done = 0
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
            text = f"{text}, {counted(self._done, 'run')}, {self._done / elapsed:,.1f} runs/s"
            is_last = False
        else:
            left = tqdm.format_interval(elapsed * (self._weight / self._weight_done - 1))
            text = f"{self._done:,}/{self._total:,} trials, {self._done / elapsed:,.1f} trials/s"
            text += f", {left} left"
            share, is_last = self._done / self._total, self._done == self._total
        if not self._bar.disable:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(min(share, 1.0) - self._bar.n)
        elif is_last or now >= self._said + _LINE_EVERY_SECONDS:
            self._said = now
            log.info("%s", text)

    def close(self) -> None:
        self._bar.close()
