"""Checks that two builds of linpoint, for different processors, agree.

Usage: two_processors_test.py LINPOINT OTHER-LINPOINT [TEST]...
"""
import sys
import unittest
from pathlib import Path

from run_case import HUNT, LINPOINT, Case

OTHER = Path(sys.argv.pop(1)).resolve()
# Each has a subject that fails and one that passes.
SCENARIOS = (
    ("push(1); pop() | pop() push(2)", "buggy/stack-aba", "stack/treiber-counted"),
    ("enqueue(1) | enqueue(2)", "buggy/queue-lost-enqueue", "queue/michael-scott"),
    ("enqueue(1) | dequeue()", "buggy/queue-missing-release", "queue/spsc-ring"),
    ("add(1) | add(1)", "buggy/set-unsynchronized", "set/lazy"),
)


class TwoProcessors(Case):
    def test_a_scenario_has_one_verdict(self):
        for scenario, *subjects in SCENARIOS:
            for subject, verdict in zip(subjects, ("violation", "linearizable")):
                with self.subTest(subject):
                    words = ("explore", subject, "--json", *HUNT, "--scenario", scenario,
                             "--strategy", "exhaustive")
                    here, there = (self.results(each, *words)[0] for each in (LINPOINT, OTHER))
                    self.assertEqual(here["verdict"], verdict, here)
                    for field in ("verdict", "needs"):
                        self.assertEqual(here.get(field), there.get(field), there)

    def test_a_history_saved_on_one_is_checked_on_the_other(self):
        for saver, reader in ((LINPOINT, OTHER), (OTHER, LINPOINT)):
            for command in ("explore", "stress"):
                with self.subTest(saver=saver, command=command):
                    words = (command, "buggy/counter-racy", "--json", *HUNT)
                    (found,) = self.results(saver, *words)
                    (checked,) = self.results(reader, "check", "--json", found["saved"])
                    self.assertEqual((checked["verdict"], checked["kind"]),
                                     ("violation", found["kind"]))

    def test_the_audit_of_memory_orders_is_the_same(self):
        def audit(linpoint):
            (result,) = self.results(linpoint, "orders", "queue/spsc-ring", "--json", "--seed", 1)
            return [(site["line"], site["status"]) for site in result["sites"]]
        self.assertEqual(audit(LINPOINT), audit(OTHER))


if __name__ == "__main__":
    unittest.main()
