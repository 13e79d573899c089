import inspect
import subprocess
import sys

import feederlab


def test_report_stays_a_function_beside_the_package_of_that_name():
    script = "import feederlab, feederlab.report.wording\nprint(callable(feederlab.report))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "True\n"


def test_each_type_that_a_function_returns_is_exported():
    public = [getattr(feederlab, name) for name in feederlab.__all__]
    results = {inspect.signature(f).return_annotation for f in filter(inspect.isfunction, public)}
    names = {getattr(result, "__name__", result) for result in results} - {"Any"}
    assert names == {"Answer", "Plan", "Ports", "Replay", "Study", "Ui"}
    assert all(inspect.isclass(getattr(feederlab, name)) for name in names)
