"""All that a user's code loads or starts is in the key of its runs, and nothing else is."""

import importlib
import json
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import yaml

import feederlab as api
from helpers import HERE, QUIET, stored, write

STUDY = "arms=[own] n_ports=4 d_max=inf seed=0"
ROUTES = "1 2 3", "2 1 3"
PACKAGE = "ROUTE = '{}'\n"
MAIN = "import sys\nfrom theirs import ROUTE\nopen(sys.argv[-1], 'w').write(f'Route 1: {ROUTE}')\n"
BUILD = '#!/bin/sh\necho Route 1: {} > "$2"\n'
WRAPPER = "import theirs\ndef solve(instance, rng): return [map(int, theirs.ROUTE.split())]"


def put(name, text, mode=0o755):
    path = Path(name).resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    path.chmod(mode)
    importlib.invalidate_caches()
    return path


def function(source, more=""):
    write("own.py", source)
    write("arm/own.yaml", f"_target_: own.solve\n{more}")


def program(*words):
    command = [*map(str, words), "{instance}", "{solution}"]
    write("arm/own.yaml", f"command: {json.dumps(command)}")


@pytest.fixture(autouse=True)
def paths(monkeypatch):
    for folder in ("project/src", "bin"):
        Path(folder).mkdir(parents=True)
    monkeypatch.syspath_prepend(Path("project/src").resolve())
    monkeypatch.setenv("PYTHONPATH", str(Path("project/src").resolve()))
    monkeypatch.setenv("PATH", f"{Path('bin').resolve()}:{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield
    sys.modules.pop("theirs", None)


@pytest.fixture
def follows(run):
    """Assert that the study goes on while a file stays, and has the new route once it is edited."""

    def check(name, template):
        for count, route in enumerate(ROUTES, 1):
            put(name, template.format(route))
            sys.modules.pop("theirs", None)
            assert ("Arm own has changed" in run(STUDY)) == (count > 1)
            assert "Nothing to solve" in run(STUDY)
        tours = sorted(row["tours"] for row in stored("a"))
        assert tours == [[[1, 2, 3]], [[2, 1, 3]]]

    return check


@pytest.mark.parametrize("name", ["theirs.py", "theirs/__init__.py"])
def test_a_package_on_pythons_path(follows, name):
    function(WRAPPER)
    follows(f"project/src/{name}", PACKAGE)
    shutil.rmtree("project")
    copies = Path("a/code").iterdir()
    assert sum(api.replay("a", config_dir=copy).identical for copy in copies) == 1


def test_a_package_that_imports_another_which_reads_a_file_of_its_project(follows):
    function(WRAPPER)
    put("project/src/theirs/__init__.py", "from deeper import ROUTE")
    put(
        "project/src/deeper.py",
        "from pathlib import Path\n"
        "ROUTE = (Path(__file__).parents[1] / 'data' / 'route.txt').read_text()",
    )
    follows("project/data/route.txt", "{}")


def test_a_package_that_finds_its_data_by_a_pattern(follows):
    function(WRAPPER)
    put(
        "project/src/theirs/__init__.py",
        "from pathlib import Path\nROUTE = next(Path(__file__).parent.glob('*.dat')).read_text()",
    )
    follows("project/src/theirs/route.dat", "{}")


def test_a_folder_that_the_code_adds_to_pythons_path(follows):
    function(f"import sys\nsys.path.append({str(Path('far').resolve())!r})\n{WRAPPER}")
    follows("far/theirs.py", PACKAGE)


def test_a_package_travels_to_a_cluster(cli, on_cluster):
    function(WRAPPER)
    put("project/src/theirs.py", PACKAGE.format(ROUTES[1]))
    code, _, err = cli("run", "-cd", "mine", *STUDY.split(), *QUIET, on_cluster, "out=a")
    assert (code, stored("a")[0]["tours"]) == (0, [[2, 1, 3]]), err


@pytest.mark.parametrize("named", ["{!r}", "'route.txt'", "os.path.join(FOLDER, 'route.txt')"])
def test_a_file_that_a_function_reads_in_place(follows, named):
    path = named.format(str(Path("route.txt").resolve()))
    function(
        f"import os\nFOLDER = {os.getcwd()!r}\n"
        f"def solve(instance, rng): return [map(int, open({path}).read().split())]"
    )
    follows("route.txt", "{}")


@pytest.mark.parametrize(
    ("named", "file"),
    [
        ("f'data/{instance.n_ports}.txt'", "data/4.txt"),
        ("HERE / 'data' / f'{instance.n_ports}.txt'", "mine/data/4.txt"),
        ("f'{HERE}/route_{instance.n_ports}.txt'", "mine/route_4.txt"),
        ("os.path.join(HERE, 'data', f'{instance.n_ports}.txt')", "mine/data/4.txt"),
        ("next(HERE.glob('data/*.txt'))", "mine/data/4.txt"),
    ],
)
def test_a_file_whose_name_is_worked_out(follows, named, file):
    function(
        "import os, pathlib\nHERE = pathlib.Path(__file__).parent\n"
        f"def solve(instance, rng): return [map(int, open({named}).read().split())]"
    )
    follows(file, "{}")


@pytest.mark.parametrize(
    "read", ["environ['ROUTE']", "environ.get('ROUTE')", "getenv('ROUTE', '')"]
)
def test_a_variable_of_the_environment(run, monkeypatch, read):
    function(
        "import os\nJOB = os.getenv('SLURM_JOB_ID')\n"
        f"def solve(instance, rng): return [map(int, os.{read}.split())]"
    )
    for route in ROUTES:
        monkeypatch.setenv("ROUTE", route)
        run(STUDY)
        monkeypatch.setenv("SLURM_JOB_ID", route)
        assert "Nothing to solve" in run(STUDY)
    assert sorted(row["tours"] for row in stored("a")) == [[[1, 2, 3]], [[2, 1, 3]]]


def test_files_that_a_function_writes_by_a_pattern_are_no_edit(run):
    function(
        "def solve(instance, rng):\n    name = f'notes_{instance.n_ports}.txt'\n"
        "    open(name, 'a').write('x')\n    return [[1, 2, 3]]"
    )
    run(STUDY)
    assert Path("notes_4.txt").read_text() == "x"
    assert "Nothing to solve" in run(STUDY)


def test_a_file_that_only_the_arms_file_lists(follows):
    function(
        "import glob, os\ndef solve(instance, rng):\n"
        "    (name,) = glob.glob(os.path.dirname(__file__) + '/*/*.dat')\n"
        "    return [map(int, open(name).read().split())]",
        "files: [data]",
    )
    follows("mine/data/route.dat", "{}")


@pytest.mark.parametrize(
    "command",
    [
        "nice built",
        "env A=1 built",
        "timeout 9 nice -n 1 HERE/bin/built",
        "sh -c exec_built_$0_$1",
        "./start.sh",
        "sh start.sh",
        "installed.sh",
        f"{sys.executable} start.py",
    ],
)
@pytest.mark.slow
def test_a_program_behind_another(follows, command):
    put("mine/start.sh", f'#!/bin/sh\nDIR={os.getcwd()}/bin\n"$DIR/built" "$@"')
    put("bin/installed.sh", '#!/bin/sh\nexec built "$@"')
    put("mine/start.py", "import subprocess, sys\nsubprocess.run(['built', *sys.argv[1:]])")
    words = (w.replace("_", " ") if "$" in w else w for w in command.split())
    program(*(word.replace("HERE", os.getcwd()) for word in words))
    follows("bin/built", BUILD)


def test_a_program_that_a_function_starts(follows):
    function(
        "import subprocess\n"
        "def solve(instance, rng): return [map(int, subprocess.getoutput('built').split())]"
    )
    follows("bin/built", "#!/bin/sh\necho {}")


@pytest.mark.parametrize("folder", ["project/src", "mine"])
@pytest.mark.parametrize("before", [[], ["nice"]])
@pytest.mark.slow
def test_a_module_that_python_runs(follows, folder, before):
    put(f"{folder}/theirs/__main__.py", MAIN)
    program(*before, sys.executable, "-m", "theirs")
    follows(f"{folder}/theirs/__init__.py", PACKAGE)


def test_an_editable_install_in_another_python(follows, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    venv.create("other", symlinks=True)
    (packages,) = Path("other").glob("lib/*/site-packages")
    (packages / "theirs.pth").write_text(str(Path("far").resolve()))
    put("bin/entry", f"#!{Path('other/bin/python').absolute()}\n{MAIN}")
    program("entry")
    follows("far/theirs.py", PACKAGE)


def test_a_file_that_a_program_is_given_by_its_absolute_path(follows):
    put("mine/start.sh", '#!/bin/sh\necho Route 1: $(cat "$2") > "$4"')
    program("./start.sh", "--table", Path("a route.txt").resolve())
    follows("a route.txt", "{}")


@pytest.mark.skipif(not (shutil.which("cc") and shutil.which("ldd")), reason="it needs cc and ldd")
def test_a_shared_library_of_a_program(run):
    put("main.c", "#include <stdio.h>\nchar *route(); int main(int n, char **w) {"
        'fprintf(fopen(w[2], "w"), "Route 1: %s", route()); }')  # fmt: skip
    program("built")
    for route in ROUTES:
        put("route.c", f'char *route() {{ return "{route}"; }}')
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "libroute.so", "route.c"], check=True)
        if not Path("bin/built").exists():
            linking = ["-L.", "-lroute", f"-Wl,-rpath,{os.getcwd()}"]
            subprocess.run(["cc", "-o", "bin/built", "main.c", *linking], check=True)
        run(STUDY)
    assert len(stored("a")) == 2


def test_a_program_that_is_built_anew_during_a_study_gives_no_run_under_the_old_version(run):
    put("bin/built", BUILD.format(ROUTES[0]) + 'echo "# built anew" >> "$0"\n')
    program("nice", "built")
    assert "built has changed since the study began" in run(STUDY, "seed=0,1", code=1)
    assert len(stored("a")) == 1


def library(name, version):
    for old in Path("site-packages").glob(f"{name}-*"):
        shutil.rmtree(old)
    put("site-packages/theirs.py", PACKAGE.format(ROUTES[0]))
    info = f"site-packages/{name}-{version}.dist-info"
    put(f"{info}/METADATA", f"Name: {name}\nVersion: {version}\n")
    put(f"{info}/RECORD", "theirs.py,,\n")


@pytest.mark.parametrize(("name", "counts"), [("routing", True), ("pandas", False)])
@pytest.mark.parametrize("is_from_python", [False, True])
def test_a_librarys_version_counts_unless_feederlab_needs_it_too(
    run, monkeypatch, name, counts, is_from_python
):
    library(name, "1.0")
    monkeypatch.syspath_prepend(Path("site-packages").resolve())
    function(WRAPPER)
    theirs = importlib.import_module("theirs")

    def own(instance, rng):
        return [map(int, theirs.ROUTE.split())]

    monkeypatch.setattr("feederlab.arms.user.fingerprint.is_installed", lambda p: __file__ != p)
    for version in ("1.0", "1.0", "2.0"):
        library(name, version)
        if is_from_python:
            api.run(*HERE, *STUDY.split()[1:], arms=[own], out="a")
        else:
            run(STUDY)
    assert len(stored("a")) == 1 + counts
    commands = yaml.safe_load(Path("a/study.yaml").read_text())["commands"]
    assert [command["versions"][name] for command in commands] == ["1.0", "1.0", "2.0"]
    assert not list(Path("a/code").rglob("theirs.py"))


def test_what_a_function_from_python_starts_counts():
    def own(instance, rng):
        return [map(int, subprocess.getoutput("built").split())]

    for route in (*ROUTES, ROUTES[1]):
        put("bin/built", f"#!/bin/sh\necho {route}")
        api.run(*HERE, *STUDY.split()[1:], arms=[own], out="a")
    assert sorted(row["tours"] for row in stored("a")) == [[[1, 2, 3]], [[2, 1, 3]]]


@pytest.mark.parametrize(
    "writing",
    [
        "open(NOTES, 'a').write('x')",
        "Path(NOTES).write_text(str(rng.random()))",
        "path = Path(NOTES); path.open(mode='a').write('x')",
        "numpy.savetxt(NOTES, rng.random(1))",
        "os.system(f'echo x >> {NOTES}')",
    ],
)
def test_a_file_that_a_function_writes_is_no_edit(run, writing):
    function(
        f"import os, numpy\nfrom pathlib import Path\nNOTES = {str(Path('notes').resolve())!r}\n"
        f"def solve(instance, rng):\n    {writing}\n    return [[1, 2, 3]]"
    )
    run(STUDY)
    assert Path("notes").read_text()
    assert "Nothing to solve" in run(STUDY)


def test_a_file_that_a_program_writes_is_no_edit(run):
    script = f'#!/bin/sh\nN={os.getcwd()}/notes\necho x >> "$N"; echo x >> "$2"\n'
    put("mine/start.sh", script + 'echo Route 1: 1 2 3 > "$4"')
    program("./start.sh", "--trace-file", Path("more notes").resolve())
    run(STUDY)
    assert Path("notes").read_text() == Path("more notes").read_text() == "x\n"
    assert "Nothing to solve" in run(STUDY)
