"""What a user does with a failure: read it, debug it, suppress it, and hand it to a CI system.

Usage: failures_test.py LINPOINT [TEST]... If LINPOINT_SARIF_SCHEMA is the path of the published
schema of SARIF 2.1.0, the SARIF is also validated against that.
"""
import json
import os
import shutil
import subprocess
import unittest
import xml.etree.ElementTree

from run_case import (HUNT, IS_GCC_12, LINPOINT, PASS, SOURCES, Case, build, line_marked,
                      lines_marked)

SOURCE = "troubles.cpp"
HISTORIES = SOURCES.parents[2] / "histories"


class Stories(Case):
    def test_a_crash_names_its_line(self):
        message = self.fails("crash", build(SOURCE), "crashes")["message"]
        self.assertIn("(Segmentation fault) at " + line_marked(SOURCE, "// crashes"), message)

    def test_a_use_after_free_has_its_three_lines(self):
        message = self.fails("use-after-free", build(SOURCE), "frees")["message"]
        for text in (*lines_marked(SOURCE, "// lives"), "requests"):
            self.assertIn(text, message)

    def test_a_deadlock_says_who_holds_what(self):
        message = self.fails("deadlock", build(SOURCE), "deadlocks")["message"]
        for text in (*lines_marked(SOURCE, "// waits"), "(auditor) holds ledger", "from main"):
            self.assertIn(text, message)

    def test_a_race_in_the_standard_library_is_not_the_users(self):
        result = self.passes(build(SOURCE), "shares-a-pointer")
        if IS_GCC_12:  # Its library has such a race.
            self.assertTrue(result["warnings"])
        for warning in result.get("warnings", ()):
            self.assertIn("standard library", warning)

    def test_a_race_with_a_standard_constructor_is_the_users(self):
        message = self.fails("data-race", build(SOURCE), "publishes-a-barrier")["message"]
        self.assertNotIn("standard library", message)

    def test_lines_are_found_in_a_separate_debug_file(self):
        shutil.copy(build(SOURCE), self.folder / "stripped")
        for words in (("--only-keep-debug", "stripped", "stripped.debug"),
                      ("--strip-all", "--add-gnu-debuglink=stripped.debug", "stripped")):
            self.call("objcopy", *words, check=True)
        message = self.fails("data-race", "./stripped", "races")["message"]
        self.assertIn(line_marked(SOURCE, "// races"), message)

    def test_a_replay_follows_the_schedule_after_an_edit(self):
        saved = self.fails("assertion", build(SOURCE), "loses")["saved"]
        for flags in (("-DPRINTS",), ("-DPRINTS", "-O0")):
            (again,) = self.results(LINPOINT, "replay", "--json", saved, "--",
                                    build(SOURCE, *flags), "loses")
            self.assertEqual((again["kind"], again["schedules"]), ("assertion", 1), again)
            said = [line for line in again["output"].splitlines() if line.startswith("customer")]
            self.assertEqual(sorted(said), ["customer 1 has 0", "customer 2 has 0"])


class KnownFailures(Case):
    def rules(self, text):
        (self.folder / "known.supp").write_text(text)
        return ("--suppress", "known.supp")

    def test_a_rule_names_a_function_a_caller_a_file_or_a_variable(self):
        for rule in ("race:count_in", "race_top:count_*n", "race:races", "race:troubles.cpp$",
                     "# A comment\r\n  race:^statistic$  \r\n"):
            with self.subTest(rule):
                result = self.passes(build(SOURCE), "races", options=(*PASS, *self.rules(rule)))
                self.assertEqual(result["suppressed"], 1)
        for rule in ("race:take_ticket", "race_top:races", "mutex:count_in", "race:^tatistic"):
            with self.subTest(rule):
                self.fails("data-race", build(SOURCE), "races", options=self.rules(rule))

    def test_a_deadlock_can_be_suppressed(self):
        options = (*PASS, *self.rules("deadlock:audit"))
        self.assertEqual(self.passes(build(SOURCE), "deadlocks", options=options)["suppressed"], 1)

    def test_the_sanitizers_own_ways_are_honoured(self):
        self.rules("race:count_in\n")
        settings = {**os.environ, "TSAN_OPTIONS": "halt_on_error=1:suppressions=known.supp"}
        self.assertEqual(self.passes(build(SOURCE), "races", env=settings)["suppressed"], 1)
        self.assertEqual(self.passes(build(SOURCE, "-DBUILT_IN_RULE"), "races")["suppressed"], 1)

    def test_a_bad_rule_is_bad_input(self):
        done = self.call(LINPOINT, "run", *self.rules("race:f\nrac:g\n"), "--", build(SOURCE))
        self.assertEqual(done.returncode, 2)
        self.assertIn("known.supp:2", done.stderr)

    def test_each_distinct_failure_is_reported_once(self):
        options = ("--keep-going", "--time", "10m", "--schedules", 3000)
        results = self.run_all(options, build(SOURCE), "has-three")
        self.assertEqual(sorted(result["kind"] for result in results),
                         ["assertion", "assertion", "data-race"], results)
        for result in results:
            self.replays(result, build(SOURCE), "has-three")


class ForCI(Case):
    def test_sarif_points_at_the_line(self):
        root = {**os.environ, "GITHUB_WORKSPACE": str(SOURCES.parent)}
        self.fails("data-race", build(SOURCE), "races", options=("--sarif", "run.sarif"), env=root)
        (self.folder / "bad.json").write_text("{")
        self.call(LINPOINT, "explore", *HUNT, "--sarif", "explore.sarif", "buggy/stack-aba")
        self.call(LINPOINT, "check", "--sarif", "check.sarif", HISTORIES, "bad.json")
        logs = {path.stem: json.loads(path.read_text()) for path in self.folder.glob("*.sarif")}
        (result,) = logs["run"]["runs"][0]["results"]
        place = result["locations"][0]["physicalLocation"]
        self.assertEqual(f"{place['artifactLocation']['uri']}:{place['region']['startLine']}",
                         "programs/" + line_marked(SOURCE, "// races"))
        self.assertEqual(len(result["codeFlows"][0]["threadFlows"]), 2)
        self.assertEqual(len(logs["explore"]["runs"][0]["results"]), 1)
        self.assertFalse(logs["check"]["runs"][0]["invocations"][0]["executionSuccessful"])
        if "LINPOINT_SARIF_SCHEMA" in os.environ:
            for path in self.folder.glob("*.sarif"):
                self.call("jsonschema", "-i", path, os.environ["LINPOINT_SARIF_SCHEMA"], check=True)

    def test_github_gets_an_annotation_and_json_stays_json(self):
        github = {**os.environ, "GITHUB_ACTIONS": "true", "GITHUB_WORKSPACE": str(SOURCES)}
        wanted = "::error file={},line={},".format(*line_marked(SOURCE, "// checks").split(":"))
        words = (*HUNT, "--", build(SOURCE), "loses")
        done = self.call(LINPOINT, "run", *words, env=github)
        self.assertTrue(done.stdout.splitlines()[-1].startswith(wanted), done.stdout)
        done = self.call(LINPOINT, "run", "--json", *words, env=github)
        self.assertEqual(json.loads(done.stdout)["kind"], "assertion")
        self.assertIn(wanted, done.stderr)

    def test_a_closed_output_loses_nothing(self):
        reading, unread = os.pipe()
        os.close(reading)
        self.addCleanup(os.close, unread)
        words = (LINPOINT, "explore", *HUNT, "--junit", "j.xml", "buggy/stack-aba", "no-such")
        for start, status in (('exec "$@"', 1), ('exec "$@" >&- 2>&-', 1),
                              ('exec "$@" >/dev/full', 2)):
            done = subprocess.run(("sh", "-c", start, "sh", *words), cwd=self.folder, stdout=unread,
                                  stderr=unread)
            self.assertEqual(done.returncode, status, start)
            self.assertEqual(len(self.junit().findall(".//failure")), 1)
            (self.folder / "j.xml").unlink()

    def junit(self):
        return xml.etree.ElementTree.parse(self.folder / "j.xml")

    def test_junit_names_tell_memory_models_apart(self):
        name, names = "stack/treiber-counted", set()
        for memory in ("c++", "x86", "sc"):
            self.call(LINPOINT, "explore", "--schedules", 100, "--memory", memory, "--junit",
                      "j.xml", name)
            names.add(self.junit().find(".//testcase").get("name"))
        self.assertEqual(names, {name, f"{name} [x86]", f"{name} [sc]"})

    def test_an_empty_shard_has_a_skipped_case(self):
        history = HISTORIES / "passing" / "queue-overlap.json"
        done = self.call(LINPOINT, "check", "--shard", "2/2", "--junit", "j.xml", history)
        self.assertEqual(done.returncode, 0)
        self.assertEqual(len(self.junit().findall(".//testcase/skipped")), 1)

    def test_a_pass_says_when_it_last_saw_something_new(self):
        options = ("--time", "10m", "--schedules", 2000)
        result = self.passes(build("lost_update.cpp", "-DFIXED"), options=options)
        self.assertIn(result["last_new"], range(1, 1000))


class Debugger(Case):
    def test_a_breakpoint_a_long_pause_and_the_failure(self):
        program = (build(SOURCE, "-DPRINTS", "-O0"), "loses")
        saved = self.fails("assertion", *program)["saved"]
        store, check = line_marked(SOURCE, "// stores"), line_marked(SOURCE, "// checks")
        _, hit, mine, threads, _, _, failure, value, again = self.debug(
            (f"break {store}", "continue", "print mine", "info threads", "shell sleep 10", "delete",
             "continue", "print tickets", "run"), saved, *program)
        self.assertIn(store, hit)
        self.assertIn("= 0", mine)
        self.assertGreaterEqual(threads.count("(LWP "), 2, threads)
        for stop in (failure, again):
            self.assertRegex(stop, f"(?s)this is the failure: .*tickets == 2.*{check}")
        self.assertRegex(value, r"\b1\b[ }]*\n")

    def test_every_kind_of_failure_stops_on_its_line(self):
        for kind, name, mark in (("data-race", "races", "// races"),
                                 ("crash", "crashes", "// crashes"),
                                 ("use-after-free", "frees", "// lives"),
                                 ("deadlock", "deadlocks", "// waits")):
            with self.subTest(name):
                saved = self.fails(kind, build(SOURCE), name)["saved"]
                stop, stacks = self.debug(("continue", "thread apply all backtrace"), saved,
                                          "env", "A=b c", build(SOURCE), name)
                self.assertIn("this is the failure", stop)
                self.assertRegex(stacks, "|".join(lines_marked(SOURCE, mark)))

    def test_a_subject_has_a_thread_for_each_of_its_own(self):
        (result,) = self.results(LINPOINT, "explore", "--json", "--seed", 1, *HUNT,
                                 "buggy/stack-aba")
        trace = json.loads((self.folder / result["saved"]).read_text())["meta"]["trace"]
        line = next(step for step in trace["lines"] if "stale CAS" in step.get("mark", ""))
        _, hit, _, failure, threads = self.debug(
            (f"break {line['location']}", "continue", "delete", "continue", "info threads"),
            result["saved"])
        self.assertRegex(hit, r'"thread \d" hit Breakpoint')
        self.assertIn("what no legal order allows", failure)
        self.assertRegex(threads, r'(?s)"thread 0".*"thread 1"')

    def test_what_cannot_be_debugged_is_bad_input(self):
        saved = self.fails("assertion", build(SOURCE), "loses")["saved"]
        program = (build(SOURCE), "loses")
        for cure, *words in (("give its program", saved),
                             ("no wrapper", saved, "--", "nice", *program),
                             ("Install gdb", "--gdb", "./none", saved, "--", *program),
                             ("no schedule", HISTORIES / "passing" / "queue-overlap.json")):
            done = self.call(LINPOINT, "debug", *words)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cure, done.stderr)


if __name__ == "__main__":
    unittest.main()
