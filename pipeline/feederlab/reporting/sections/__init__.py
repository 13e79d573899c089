"""What the report shows, section by section. A section that has nothing to say is left out."""

from functools import partial

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.presentation import Sections
from feederlab.reporting.sections.answers import answers_section
from feederlab.reporting.sections.by_setting import configurations_section, settings_sections
from feederlab.reporting.sections.comparison import arms_section
from feederlab.reporting.sections.effort import gap_section
from feederlab.reporting.sections.files import files_section
from feederlab.reporting.sections.suite import suite_sections
from feederlab.reporting.sections.tuning import search_section


def opening_sections(analysis: Analysis) -> Sections:
    """Those that come before the findings."""
    return _of_the_lead(analysis) if analysis.opening else {}


def _of_the_lead(analysis: Analysis) -> Sections:
    return {name: s for c in analysis.chapters for name, s in c.leading_sections().items()}


def sections_of(analysis: Analysis) -> Sections:
    """What makes each other section, in the page's order. A key names one if that fails."""
    sections: Sections = {
        "the search": partial(search_section, analysis),
        "the suite": partial(suite_sections, analysis),
        "the arms": partial(arms_section, analysis),
    }
    for chapter in analysis.chapters:
        sections |= chapter.sections_on_comparisons()
    if not analysis.opening:
        sections |= _of_the_lead(analysis)
    sections["the settings"] = partial(settings_sections, analysis)
    sections["quality and time"] = partial(gap_section, analysis)
    for chapter in analysis.chapters:
        sections |= chapter.sections_on_details()
    if not analysis.opening:  # That has shown the answers which matter.
        sections[f"the {analysis.words.answers}"] = partial(answers_section, analysis)
    sections["the files"] = partial(files_section, analysis)
    sections["the configurations"] = partial(configurations_section, analysis)
    return sections
