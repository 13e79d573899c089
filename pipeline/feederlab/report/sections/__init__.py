"""What the report shows, section by section. A section that has nothing to say is left out."""

from collections.abc import Iterator

from feederlab.report.analysis import Analysis
from feederlab.report.sections.beside_paper import paper_section
from feederlab.report.sections.by_setting import configurations_section, settings_sections
from feederlab.report.sections.comparison import arms_section, control_section
from feederlab.report.sections.effort import gap_section, operators_section
from feederlab.report.sections.routes import routes_section
from feederlab.report.sections.section import Section
from feederlab.report.sections.suite import suite_sections
from feederlab.report.sections.tuning import search_section


def sections(analysis: Analysis) -> Iterator[Section]:
    if len(analysis.solved):
        for part in (
            search_section,
            suite_sections,
            arms_section,
            control_section,
            settings_sections,
            gap_section,
            operators_section,
            paper_section,
            routes_section,
            configurations_section,
        ):
            yield from part(analysis)
