import re
import subprocess
import sys

from helpers import ROOT


def test_report_stays_a_function_beside_the_package_of_that_name():
    script = "import feederlab, feederlab.report.wording\nprint(callable(feederlab.report))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"


def test_the_readmes_function_gets_the_verdict_that_it_shows(capsys):
    (script,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "README.md").read_text())
    exec(script.replace(", out=", ", ray='none', tracking='none', report=False, out="), {})
    (shown,) = re.findall(r"(?m)^# (.+) \.\.\.$", script)
    assert capsys.readouterr().out.startswith(shown)
