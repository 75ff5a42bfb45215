"""The declared dependencies are the ones used and pinned, and only the web layer loads Dash."""

import ast
import subprocess
import sys
import tomllib
from importlib.metadata import requires
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
PACKAGES = {"mast_core", "data_sources", "mast_dashboard"}
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
RUNTIME = [Requirement(line) for line in PROJECT["dependencies"]]
DEVELOPMENT = [Requirement(line) for line in PROJECT["optional-dependencies"]["dev"]]
WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"}


def pins(name):
    lines = (ROOT / name).read_text("utf-8").splitlines()
    return [Requirement(line) for line in lines if not line.startswith("#")]


def applicable(requirements, environment):
    return [one for one in requirements if not one.marker or one.marker.evaluate(environment)]


def versions(name, environment):
    chosen = applicable(pins(name), environment)
    return {canonicalize_name(pin.name): next(iter(pin.specifier)).version for pin in chosen}


@pytest.mark.parametrize("environment", [{}, WINDOWS], ids=["here", "windows"])
@pytest.mark.parametrize(
    ("name", "declared"), [("requirements.txt", RUNTIME), ("requirements-dev.txt", RUNTIME + DEVELOPMENT)]
)
def test_every_declared_dependency_is_pinned_within_its_bounds(name, declared, environment):
    assert all([bound.operator for bound in pin.specifier] == ["=="] for pin in pins(name))
    pinned = versions(name, environment)
    for wanted in applicable(declared, environment):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, wanted


def test_the_pins_are_all_that_the_dependencies_need_and_no_more():
    needed, waiting = set(), applicable(RUNTIME, {})
    while waiting:
        one = waiting.pop()
        needed.add(canonicalize_name(one.name))
        for extra in one.extras or [""]:
            waiting += applicable(map(Requirement, requires(one.name) or []), {"extra": extra})
    assert versions("requirements.txt", {}).keys() == needed


def test_tests_run_on_the_versions_that_users_get():
    assert versions("requirements.txt", {}).items() <= versions("requirements-dev.txt", {}).items()


def test_windows_gets_waitress_and_not_gunicorn():
    assert versions("requirements.txt", WINDOWS).keys() & {"gunicorn", "waitress"} == {"waitress"}


def test_the_declared_dependencies_are_those_that_the_source_imports():
    modules = set()
    for path in (path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    outside = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - PACKAGES
    assert set(map(canonicalize_name, outside)) == {canonicalize_name(one.name) for one in RUNTIME}


@pytest.mark.parametrize(
    "code",
    [
        "from mast_dashboard import analyse",
        "from mast_dashboard.cli import main; assert main(['detect', '--source', 'demo']) == 0",
    ],
)
def test_the_analysis_and_the_command_load_no_dash(code):
    report = "import sys; print(sorted(sys.modules.keys() & {'dash', 'flask', 'mast_core'}))"
    done = subprocess.run([sys.executable, "-c", f"{code}; {report}"], capture_output=True, check=True, cwd=ROOT)
    assert done.stdout.splitlines()[-1] == b"['mast_core']"
