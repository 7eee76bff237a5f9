import os
import subprocess
import sys

import pytest

from tests.support import ROOT


def run_script_beside(folder, name):
    (folder / name).parent.mkdir(exist_ok=True)
    (folder / name).write_text("")
    (folder / "script.py").write_text("import spanwatch")
    command, env = [sys.executable, folder / "script.py"], os.environ | {"PYTHONPATH": str(ROOT)}
    return subprocess.run(command, env=env, capture_output=True, text=True, check=False)


@pytest.mark.parametrize("name", ["flows.py", "twin.py", "connectors/__init__.py", "dashboards.py"])
def test_a_module_that_hides_one_of_ours_is_named_with_the_cure(tmp_path, name):
    error = run_script_beside(tmp_path, name).stderr.splitlines()[-1]
    assert error.startswith(f"ImportError: {tmp_path / name.partition('/')[0]} hides")
    assert "Rename it" in error


def test_a_folder_that_is_no_package_hides_nothing(tmp_path):
    assert run_script_beside(tmp_path, "flows/nightly.py").returncode == 0
