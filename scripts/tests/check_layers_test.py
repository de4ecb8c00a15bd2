#!/usr/bin/env python3
"""Run scripts/check-layers on small trees that keep or break each of its rules."""
import subprocess
import tempfile
import unittest
from pathlib import Path

SCRIPT = Path(__file__).resolve().parent.parent / "check-layers"
GOOD_TREE = {
    "checker/CMakeLists.txt": "",
    "checker/base/low.hpp": "#include <vector>\n",
    "checker/check/high.hpp": '#include "checker/base/low.hpp"\n',
    "checker/check/high.cpp": '#include "checker/check/high.hpp"\n',
    "checker/tests/helper.hpp": '#include "cli/options.hpp"\n',
    "checker/fuzz/fuzzer.cpp": '#include "cli/options.hpp"\n',
    "harness/include/linpoint/run.hpp": "",
    "harness/process/child.hpp": '#include <linpoint/run.hpp>\n#include "checker/check/high.hpp"\n',
    "cli/options.hpp": '#include "harness/process/child.hpp"\n',
}


def check(extra_files: dict[str, str]) -> tuple[int, str]:
    with tempfile.TemporaryDirectory() as root:
        for name, text in (GOOD_TREE | extra_files).items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        run = subprocess.run([SCRIPT, root], capture_output=True, text=True)
    return run.returncode, run.stderr


class CheckLayers(unittest.TestCase):
    def expect_failure(self, name: str, text: str, message: str) -> None:
        with self.subTest(name=name, text=text):
            status, errors = check({name: text})
            self.assertEqual(status, 1)
            self.assertIn(name + message, errors)

    def test_includes_that_go_down_pass(self) -> None:
        self.assertEqual(check({}), (0, ""))

    def test_an_include_that_goes_up_fails_however_it_is_spelt(self) -> None:
        for name in ('"checker/check/high.hpp"', "<checker/check/high.hpp>", '"../check/high.hpp"'):
            self.expect_failure(
                "checker/base/bad.cpp", f"\n#  include {name}\n",
                ":2: includes checker/check/high.hpp, but checker/check is above checker/base")

    def test_the_checker_may_not_include_a_public_header_of_the_harness(self) -> None:
        self.expect_failure("checker/check/bad.cpp", "#include <linpoint/run.hpp>",
                            ":1: includes harness/include/linpoint/run.hpp")

    def test_a_layer_may_not_include_a_test(self) -> None:
        self.expect_failure("cli/bad.cpp", '#include "checker/tests/helper.hpp"',
                            ":1: includes checker/tests/helper.hpp, which is in no layer")

    def test_a_file_outside_the_layers_fails(self) -> None:
        for name in ("checker/loose.cpp", "harness/loose.hpp", "harness/unlisted/file.cpp"):
            self.expect_failure(name, "", ": is in no layer")


if __name__ == "__main__":
    unittest.main()
