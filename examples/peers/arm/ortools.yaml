# OR-Tools needs an older protobuf than Ray and MLflow do, and so a Python of its own:
#   python3 -m venv ~/ortools && ~/ortools/bin/pip install ortools vrplib
#   export ORTOOLS_PYTHON=~/ortools/bin/python
command: ["${oc.env:ORTOOLS_PYTHON,python3}", with_ortools.py, "{instance}", "{time_limit}"]
