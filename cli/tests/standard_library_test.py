"""Checks that `linpoint run` follows the C++ library's own synchronization, and names its parts.

Usage: standard_library_test.py LINPOINT [TEST]... CXX chooses the compiler and the library.
"""
import unittest

from run_case import LINPOINT, Case, build, line_marked

SOURCE = "standard_library.cpp"


class StandardLibrary(Case):
    def test_what_it_synchronizes_is_no_race(self):
        for name in ("once", "weak-pointer", "future", "void-future", "async", "atomic-wait",
                     "barrier", "latch", "locks", "output", "thread-exit", "random"):
            with self.subTest(name):
                options = ("--time", "1m", "--schedules", 300, "--races", "strict")
                self.passes(build(SOURCE), name, options=options)

    def test_a_report_names_fields_and_hides_the_library(self):
        for name, *shown in (("racy-vector", "modify Account#1.entries in push_back()"),
                             ("racy-list", "modify Account#1.queue in push_back()"),
                             ("racy-shared", "Account#1.balance", "unlock mutex",
                              line_marked(SOURCE, "// unlocks"))):
            with self.subTest(name):
                result = self.fails("assertion|data-race", build(SOURCE), name)
                words = ("replay", result["saved"], "--", build(SOURCE), name)
                report = self.call(LINPOINT, *words).stdout
                for text in shown:
                    self.assertIn(text, report)
                self.assertNotRegex(report, r"_M_|_FUN|__\w|heap#|\.h:\d|(vector|list|mutex):\d")


if __name__ == "__main__":
    unittest.main()
