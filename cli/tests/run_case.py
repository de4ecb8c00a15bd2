"""Builds programs with -fsanitize=thread, and runs linpoint on them, for the tests beside this.

The first argument of a test's command line is the path of linpoint. CC and CXX choose the compiler,
and may have flags.
"""
import functools
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

LINPOINT = Path(sys.argv.pop(1)).resolve()
SOURCES = Path(__file__).resolve().parent / "programs"
CC = shlex.split(os.environ.get("CC", "cc"))
CXX = shlex.split(os.environ.get("CXX", "c++"))


def compiler_says(*options):
    return subprocess.check_output([*CXX, *options], text=True, stderr=subprocess.DEVNULL)


IS_CLANG = "clang" in compiler_says("--version")
MACROS = compiler_says("-xc++", "-std=c++20", "-dM", "-E", "-includeversion", os.devnull)
IS_LIBCXX = "_LIBCPP_VERSION" in MACROS
HAS_JTHREAD = not IS_LIBCXX or "_LIBCPP_VERSION 14" not in MACROS
IS_X86 = compiler_says("-dumpmachine").startswith("x86_64")
SANITIZE = ("-fsanitize=thread", "-shared-libsan") if IS_CLANG else ("-fsanitize=thread",)
EXPECTED = SOURCES.parent / "expected"
# The steps of a program, and so the exact text of a report, depend on its compiler.
IS_GCC_12 = IS_X86 and not IS_CLANG and compiler_says("-dumpversion").startswith("12")
os.environ.pop("GITHUB_ACTIONS", None)
BUILT = tempfile.TemporaryDirectory()
HUNT = ("--time", "10m")  # A failure ends it.
PASS = ("--time", "20s", "--schedules", "200")


@functools.cache
def build(source, *flags, sanitize=SANITIZE):
    folder = Path(tempfile.mkdtemp(dir=BUILT.name))
    compiler = CC if source.endswith(".c") else [*CXX, "-std=c++20"]
    program = folder / Path(source).stem
    subprocess.run([*compiler, "-O1", "-g", "-w", *sanitize, SOURCES / source, *flags, "-pthread",
                    "-o", program], check=True)
    return program


def lines_marked(source, mark):
    lines = (SOURCES / source).read_text().splitlines()
    return [f"{source}:{i}" for i, line in enumerate(lines, 1) if line.endswith(mark)]


def line_marked(source, mark):
    return lines_marked(source, mark)[0]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def call(self, *words, **how):
        how.setdefault("stdin", None if "input" in how else subprocess.DEVNULL)
        return subprocess.run([str(word) for word in words], cwd=self.folder, capture_output=True,
                              text=True, **how)

    def results(self, *words, **how):
        done = self.call(*words, **how)
        self.assertTrue(done.stdout, done.stderr)
        return [json.loads(line) for line in done.stdout.splitlines()]

    def run_all(self, options, *command, **how):
        return self.results(LINPOINT, "run", "--json", "--seed", 1, *options, "--", *command, **how)

    def expect(self, verdict, options, *command, **how):
        (result,) = self.run_all(options, *command, **how)
        self.assertEqual(result["verdict"], verdict, result)
        return result

    def passes(self, *command, options=PASS, **how):
        return self.expect("linearizable", options, *command, **how)

    def fails(self, kinds, *command, options=(), **how):
        result = self.expect("violation", (*HUNT, *options), *command, **how)
        self.assertIn(result["kind"], kinds.split("|"), result)
        self.replays(result, *command, **how)
        return result

    def replays(self, result, *command, **how):
        words = ("replay", "--json", result["saved"], "--", *command)
        (again,) = self.results(LINPOINT, *words, **how)
        self.assertEqual(again.get("kind"), result["kind"], again)
        self.assertNotIn("warnings", again)

    def debug(self, commands, saved, *program):
        """Returns what gdb printed for each command."""
        if "exited normally" not in self.call("gdb", "-batch", "-ex", "run", "true").stdout:
            self.skipTest("gdb cannot trace here")
        script = "".join(f"echo \\n@@@\\n\n{command}\n" for command in commands)
        done = subprocess.run((LINPOINT, "debug", "--gdb", "gdb -nx", saved,
                               *(("--", *program) if program else ())),
                              cwd=self.folder, input=script, text=True, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT)
        self.assertEqual(done.returncode, 0, done.stdout)
        return done.stdout.split("\n@@@\n")[1:]

    def is_told_well(self, source, result, *command):
        words = ("replay", *HUNT, result["saved"], "--", *command)
        report = self.call(LINPOINT, *words).stdout
        self.assertLessEqual(report.count("\n"), 100, report)
        for line in lines_marked(source, "// shown"):
            self.assertRegex(report, re.escape(line) + r"\b")
        self.assertNotRegex(report, r"\\u000a|  its function|_M_|\.__\w|heap#\d+\+[1-9]|Warning")
        self.assertIn(f"({result['kind']}", report)
        # Long programs have no such file, since how far they are shrunk depends on the time.
        expected = EXPECTED / f"{Path(source).stem}.txt"
        rest = r"\n  (Its output:|The end of its|The cause is weak|the saved schedule;)"
        story = re.sub(r"\d{10,}", "TICKS", re.split(rest, report)[0]) + "\n"
        if IS_GCC_12 and expected.exists():
            if "LINPOINT_UPDATE_EXPECTED" in os.environ:
                expected.write_text(story)
            self.maxDiff = None
            self.assertEqual(story, expected.read_text())

    def holds(self, source, kinds, flags=(), options=(), arguments=(), needs="sc"):
        if not HAS_JTHREAD and "jthread" in (SOURCES / source).read_text():
            self.skipTest("libc++ 14 has no std::jthread")
        result = self.expect("violation", (*HUNT, *options), build(source, *flags), *arguments)
        self.assertIn(result["kind"], kinds.split("|"), result)
        self.assertEqual(result["needs"], needs, result)
        self.is_told_well(source, result, build(source, *flags), *arguments)
        self.passes(build(source, *flags, "-DFIXED"), *arguments,
                    options=("--time", "2s", "--hang-timeout", "1m", *options))
        return result
