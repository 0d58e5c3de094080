import os
import subprocess
import sys

CALLER = "from bigame.plugin import kernel\nfrom callee import inner\n@kernel\ndef outer(): return inner()\n"
CALLEE = "from bigame.plugin import kernel\n@kernel\ndef inner(): return {}\n"
PROGRAM = "import logging, caller; logging.basicConfig(level='INFO'); print(caller.outer())"


def test_kernels_are_cached_outside_the_install_and_follow_edits_to_a_callee(tmp_path):
    install = tmp_path / "install"
    install.mkdir()
    (install / "__pycache__").touch()  # a file in the way blocks writing even for root
    (install / "caller.py").write_text(CALLER)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run(number):
        if number:
            (install / "callee.py").write_text(CALLEE.format(number))
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM], cwd=install, env=environment, capture_output=True, text=True, check=True
        )
        return int(done.stdout), "Compiling" in done.stderr

    assert run(1) == (1, True)
    assert run(None) == (1, False)
    assert run(2) == (2, True)
