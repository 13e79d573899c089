"""A study's progress on standard error: a bar in a terminal, plain lines elsewhere."""

import logging
import sys
import time
from collections.abc import Sequence

from tqdm import tqdm

from feederlab.execution.plan import Batch

log = logging.getLogger(__name__)

_LINE_EVERY_SECONDS = 10.0


class Progress:
    """The time left goes by the batches' weight, since large instances take longer."""

    def __init__(self, work: Sequence[Batch]) -> None:
        self.total, self.done = sum(len(batch.seeds) for batch in work), 0
        self._weight, self._weight_done = sum(batch.weight for batch in work), 0
        self._start: float | None = None
        self._said = -_LINE_EVERY_SECONDS
        self._bar = tqdm(
            total=self.total,
            bar_format="{percentage:3.0f}% |{bar}| {desc}",
            desc="starting the solvers",
            disable=not (sys.stderr.isatty() and log.isEnabledFor(logging.INFO)),
            dynamic_ncols=True,
        )

    def advance(self, batch: Batch, seconds: float) -> None:
        now = time.monotonic()
        self._start = self._start or now - seconds
        self.done += len(batch.seeds)
        self._weight_done += batch.weight
        elapsed = max(now - self._start, 1e-3)
        left = elapsed * (self._weight / self._weight_done - 1)
        text = (
            f"{self.done:,}/{self.total:,} trials, {self.done / elapsed:,.1f} trials/s, "
            f"{tqdm.format_interval(left)} left"
        )
        if not self._bar.disable:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(len(batch.seeds))
        elif self.done == self.total or now >= self._said + _LINE_EVERY_SECONDS:
            self._said = now
            log.info("%s", text)

    def close(self) -> None:
        self._bar.close()
