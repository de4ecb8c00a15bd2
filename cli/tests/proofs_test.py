"""Checks what `linpoint run --strategy exhaustive` says of small programs.

Usage: proofs_test.py LINPOINT [TEST]...
"""
import unittest

from run_case import LINPOINT, PASS, Case, build


class Proofs(Case):
    EXHAUSTIVE = ("--strategy", "exhaustive", "--time", "10m", "--seed", 1)

    def test_each_order_of_four_lockers_runs_once(self):
        result = self.passes(build("proofs.cpp"), "lockers", options=self.EXHAUSTIVE)
        self.assertIn(result["schedules"], (24, 25))  # One may only show that stacks are shared.

    def test_a_spin_that_changes_nothing_needs_no_bound(self):
        result = self.passes(build("proofs.cpp"), "spin", options=self.EXHAUSTIVE)
        self.assertIn("all executions of the program;", result["coverage"])

    def test_the_standard_library_loses_no_wake_up(self):
        done = self.call(LINPOINT, "run", *self.EXHAUSTIVE, "--", build("proofs.cpp"), "latch")
        self.assertRegex(done.stdout, "^PASS .*: no failure, with up to 1 spurious")

    def test_bugs_behind_a_spin_and_behind_seq_cst_are_found(self):
        for name in ("gives-up", "relaxed"):
            result = self.expect("violation", self.EXHAUSTIVE, build("proofs.cpp"), name)
            self.assertEqual(result["kind"], "assertion")

    def test_the_default_strategy_proves_a_small_program(self):
        done = self.call(LINPOINT, "run", *PASS, "--", build("proofs.cpp"), "lockers")
        self.assertIn("tried every execution of the program", " ".join(done.stdout.split()))


if __name__ == "__main__":
    unittest.main()
