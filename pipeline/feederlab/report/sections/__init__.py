"""What the report shows, section by section. A section that has nothing to say is left out."""

from collections.abc import Callable, Iterator

from feederlab.report.analysis import Analysis
from feederlab.report.sections.beside_paper import paper_section
from feederlab.report.sections.by_setting import configurations_section, settings_sections
from feederlab.report.sections.comparison import arms_section, control_section
from feederlab.report.sections.effort import gap_section, operators_section
from feederlab.report.sections.routes import routes_section
from feederlab.report.sections.section import Section
from feederlab.report.sections.suite import suite_sections
from feederlab.report.sections.tuning import search_section

# In the page's order, each under the words that name it if it fails.
SECTIONS: dict[str, Callable[[Analysis], Iterator[Section]]] = {
    "the search": search_section,
    "the suite": suite_sections,
    "the arms": arms_section,
    "best of both": control_section,
    "the settings": settings_sections,
    "quality and time": gap_section,
    "the operators": operators_section,
    "the paper": paper_section,
    "the routes": routes_section,
    "the configurations": configurations_section,
}
