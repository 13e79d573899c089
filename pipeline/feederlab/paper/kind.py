"""Tours, with the paper beside them in every report that has its arms."""

from typing import Any

from feederlab.tours.kind import TourKind


class ToursWithThePaper(TourKind):
    report_files = (
        *TourKind.report_files,
        "figures/control-{}",
        "figures/beside-the-paper",
        "tables/control",
        "tables/against-both",
        "tables/claims",
        "tables/claim-parts",
        "tables/from-paper",
        *(f"tables/paper-table{number}" for number in (1, 2, 3)),
    )

    def presentation(self) -> Any:
        from feederlab.paper.presentation import PresentationWithThePaper

        return PresentationWithThePaper(self)
