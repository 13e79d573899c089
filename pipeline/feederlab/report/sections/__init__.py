"""What the report shows, section by section. A section that has nothing to say is left out."""

from functools import partial

from feederlab.report.analysis import Analysis
from feederlab.report.presentation import Sections
from feederlab.report.sections.answers import answers_section
from feederlab.report.sections.by_setting import configurations_section, settings_sections
from feederlab.report.sections.comparison import arms_section
from feederlab.report.sections.effort import gap_section
from feederlab.report.sections.files import files_section
from feederlab.report.sections.suite import suite_sections
from feederlab.report.sections.tuning import search_section


def sections_of(analysis: Analysis) -> Sections:
    """What makes each section, in the page's order. A key names its section if that fails."""
    sections: Sections = {
        "the search": partial(search_section, analysis),
        "the suite": partial(suite_sections, analysis),
        "the arms": partial(arms_section, analysis),
    }
    for chapter in analysis.chapters:
        sections |= chapter.sections_on_comparisons()
    sections["the settings"] = partial(settings_sections, analysis)
    sections["quality and time"] = partial(gap_section, analysis)
    for chapter in analysis.chapters:
        sections |= chapter.sections_on_details()
    sections[f"the {analysis.words.answers}"] = partial(answers_section, analysis)
    sections["the files"] = partial(files_section, analysis)
    sections["the configurations"] = partial(configurations_section, analysis)
    return sections
