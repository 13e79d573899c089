import subprocess
import sys


def test_report_stays_a_function_beside_the_package_of_that_name():
    script = "import feederlab, feederlab.report.wording\nprint(callable(feederlab.report))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"
