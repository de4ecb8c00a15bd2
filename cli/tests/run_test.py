"""Builds ordinary programs with -fsanitize=thread, and checks what `linpoint run` says of them.

Usage: run_test.py LINPOINT [TEST]... CC and CXX choose the compiler. `Quick` needs only that.
`Installed` needs LINPOINT to be an installed one, with its libraries.
"""
import os
import re
import signal
import subprocess
import sys
import time
import unittest
import xml.etree.ElementTree
from pathlib import Path

from run_case import (HUNT, IS_CLANG, IS_LIBCXX, LINPOINT, PASS, SANITIZE, SOURCES, Case, build,
                      line_marked)


class Quick(Case):
    def test_a_failure_is_shown_once_and_can_be_replayed(self):
        program = build("lost_update.cpp")
        done = self.call(LINPOINT, "run", *HUNT, "--junit", "j.xml", "--html", "p.html", "--",
                         program, "two words", env={**os.environ, "SECRET": "sesame"})
        self.assertEqual(done.returncode, 1)
        self.assertEqual(done.stdout.count("starting"), 1)
        self.assertIn(line_marked("lost_update.cpp", "// shown"), done.stdout)
        command = done.stdout.splitlines()[-1].strip()
        self.assertTrue(command.endswith(f" -- {program} 'two words'"), command)
        self.assertIn("the saved schedule", self.call("sh", "-c", command).stdout)
        suite = xml.etree.ElementTree.parse(self.folder / "j.xml")
        self.assertEqual(len(suite.findall(".//failure")), 1)
        self.assertIn("n == 2", (self.folder / "p.html").read_text())

        (saved,) = (self.folder / "linpoint-failures").iterdir()
        self.assertNotRegex(saved.read_text(), "sesame|two words")
        (alone,) = self.results(LINPOINT, "replay", "--json", saved)
        self.assertIn("give its program after --", alone["warnings"][0])
        (mended,) = self.results(LINPOINT, "replay", "--json", "--time", "200ms", saved, "--",
                                 build("lost_update.cpp", "-DFIXED"))
        self.assertEqual(mended["verdict"], "linearizable")

    def test_a_pass_shows_no_output_and_sums_its_jobs(self):
        program = build("lost_update.cpp", "-DFIXED")
        result = self.passes(program, options=(*PASS, "--jobs", 2))
        self.assertEqual(result["schedules"], 200)
        self.assertNotIn("output", result)

    def test_a_program_may_be_wrapped(self):
        script = self.folder / "wrap"
        script.write_text(f'#!/bin/sh\necho "$(pwd)" | cat\n{build("lost_update.cpp")} || true\n')
        script.chmod(0o755)
        self.fails("assertion", script)
        waits = "import subprocess, sys; subprocess.run(sys.argv[1:], timeout=600, check=True)"
        self.passes(sys.executable, "-c", waits, build("lost_update.cpp", "-DFIXED"))
        self.expect("unknown", PASS, "env", "-i", "true")

    def test_a_program_without_instrumentation_runs_with_a_warning(self):
        result = self.passes(build("lost_update.cpp", "-DFIXED", sanitize=()))
        self.assertIn("no instrumentation", result["warnings"][0])

    def test_a_program_that_cannot_be_run_is_bad_input(self):
        linked_in = ("-fsanitize=thread",) if IS_CLANG else (*SANITIZE, "-static-libtsan")
        for program, cure in (("./missing", "no such program"),
                              (build("plain_c.c", "-static", sanitize=()), "without -static"),
                              (build("plain_c.c", sanitize=linked_in), "-shared-libsan")):
            done = self.call(LINPOINT, "run", "--", program)
            self.assertEqual(done.returncode, 2)
            self.assertIn(cure, done.stderr)
        self.assertIn("goes after --", self.call(LINPOINT, "run", "./program").stderr)

    def test_an_interrupt_leaves_no_process(self):
        def alive():
            return [path for path in Path("/proc").glob("[0-9]*/cwd")
                    if os.path.realpath(path) == str(self.folder.resolve())]
        script = f"sleep 600 & {build('lost_update.cpp', '-DFIXED')}"
        with subprocess.Popen([LINPOINT, "run", *HUNT, "--", "sh", "-c", script], cwd=self.folder,
                              stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as launcher:
            while len(alive()) < 6:
                self.assertIsNone(launcher.poll())
            launcher.send_signal(signal.SIGINT)
        self.assertEqual(launcher.returncode, 3)
        for _ in range(600):
            if not alive():
                return
            time.sleep(0.1)
        self.fail(alive())

    def test_the_verdict_survives_an_odd_start(self):
        for start in ("trap '' CHLD; exec \"$@\"", 'exec "$@" <&- 2>&-'):
            for words in (("run", "--json", *HUNT, "--", build("lost_update.cpp")),
                          ("explore", "--json", *HUNT, "buggy/stack-use-after-free")):
                (result,) = self.results("bash", "-c", start, "bash", LINPOINT, *words)
                self.assertIn(result["kind"], ("assertion", "use-after-free"))


class Programs(Case):
    def test_lost_update(self):
        self.holds("lost_update.cpp", "assertion")

    def test_check_then_act(self):
        self.holds("check_then_act.cpp", "exit-status")

    def test_gtest_case(self):
        self.holds("gtest_case.cpp", "assertion", ("-lgtest",))

    def test_cxx17_only(self):
        result = self.holds("cxx17_only.cpp", "assertion", ("-std=c++17",), needs="c++")
        self.assertEqual(result["cause"], "weak-memory")

    def test_store_buffering(self):
        result = self.holds("store_buffering.cpp", "assertion", needs="x86")
        self.assertEqual({fix["to"] for fix in result["fix"]}, {"seq_cst"})

    def test_many_short_threads(self):
        self.holds("many_short_threads.cpp", "deadlock")

    def test_plain_c(self):
        self.holds("plain_c.c", "exit-status", arguments=("-n", 100))

    def test_prebuilt_waits(self):
        self.holds("prebuilt_waits.cpp", "assertion", ("-ltbb",), ("--memory", "sc"))

    def test_long_but_finite(self):
        result = self.holds("long_but_finite.cpp", "deadlock", options=("--hang-timeout", "1m"))
        self.assertIn(line_marked("long_but_finite.cpp", "// shown"), result["message"])

    def test_notify_dead_condvar(self):
        self.holds("notify_dead_condvar.cpp", "use-after-free|data-race")

    def test_timers(self):
        self.holds("timers.cpp", "assertion")

    def test_tsc_backend(self):
        self.holds("tsc_backend.cpp", "use-after-free|data-race")

    def test_epoll_wakeup(self):
        self.holds("epoll_wakeup.cpp", "use-after-free|data-race")

    def test_asio_timer(self):
        self.holds("asio_timer.cpp", "use-after-free", ("-std=c++17",))

    def test_vendor_race(self):
        known = ("--suppress", SOURCES / "vendor_race.supp")
        self.assertEqual(self.holds("vendor_race.cpp", "data-race", options=known)["suppressed"], 1)

    def test_event_loops_and_teams_in_prebuilt_libraries(self):
        self.holds("uv_loop.c", "use-after-free|data-race", ("-luv",))
        if not IS_CLANG:
            self.holds("openmp_sum.c", "exit-status|data-race", ("-fopenmp",))


class Search(Case):
    """Counts of schedules do not depend on the machine, so these budgets are firm."""

    def finds(self, bug, budget):
        program = build("hard_to_find.cpp")
        self.passes(program, bug, "mended", options=(*HUNT, "--schedules", 100))
        return self.fails("assertion", program, bug, options=("--schedules", budget))

    def test_eighty_like_threads_hide_nothing(self):
        self.finds("like-threads", 300)

    def test_two_threads_are_held_and_one_is_past_a_spin(self):
        self.finds("past-a-spin", 50000)

    def test_forays_find_a_late_window_and_leave_no_mark(self):
        program = build("hard_to_find.cpp")
        result = self.passes(program, "late-window", "mended", options=(*HUNT, "--schedules", 400))
        notes = (self.folder / "notes").read_text()
        self.assertRegex(notes, r"^(\(\|\))+$")
        self.assertEqual(result["schedules"], 400)
        self.assertLess(notes.count(")"), 100)  # The other schedules were forays.
        mostly_forays = {**os.environ, "LINPOINT_TUNING": "share_of_forays=100000"}
        self.fails("assertion", program, "late-window", options=("--schedules", 20000),
                   env=mostly_forays)

    def test_forays_leave_a_pipe_alone(self):
        self.passes(build("hard_to_find.cpp"), "pipe", options=(*HUNT, "--schedules", 400))
        self.assertEqual((self.folder / "notes").read_text(), "")

    def test_a_seed_repeats_a_search_whatever_the_jobs(self):
        words = (LINPOINT, "run", "--json", *HUNT)
        program = ("--", build("hard_to_find.cpp"), "like-threads")
        (first,) = self.results(*words, "--seed", 5, "--jobs", 2, *program)
        (again,) = self.results(*words, "--seed", first["seed"], *program)
        self.assertEqual((again["schedules"], again["message"]),
                         (first["schedules"], first["message"]))


class Behaviours(Case):
    def setUp(self):
        super().setUp()
        self.program = build("behaviours.cpp")
        self.plugin = build("plugin.cpp", "-shared", "-fPIC")

    def test_correct_ones_pass(self):
        (self.folder / "numbers").write_text("1 2 3")
        for words in (("exit-in-thread",), ("main-exits-first",), ("left-running",),
                      ("thread-locals",), ("fresh-libc",), ("annotated",), ("open-file", "numbers"),
                      ("child-dies",), ("plugin", self.plugin), ("long-sleep",),
                      ("sleeps-then-looks",), ("shares-cout",), ("switches-stacks",)):
            with self.subTest(words[0]):
                result = self.passes(self.program, *words)
                self.assertEqual((result["schedules"], result.get("warnings")), (200, None))
        self.passes(self.program, "ready-at-exit")
        self.passes(self.program, "300-threads", options=("--schedules", 3))
        self.assertEqual(self.passes(self.program, "no-thread")["schedules"], 1)

    def test_the_threads_of_one_schedule_never_disturb_the_next(self):
        # With more jobs than cores, a process is often preempted just as it ends.
        options = ("--time", "10m", "--schedules", 1200, "--jobs", 4, "--hang-timeout", "2m")
        self.passes(self.program, "left-busy", options=options)

    def test_every_schedule_gets_all_of_standard_input(self):
        self.passes(self.program, "input", input="1 2 3", options=(*PASS, "--jobs", 2))
        (self.folder / "numbers").write_text("1 2 3")
        with (self.folder / "numbers").open() as numbers:
            self.passes(self.program, "input", stdin=numbers)

    def test_wrong_ones_fail(self):
        for kind, text, *words in (
                ("assertion", "count == 2", "at-exit"),
                ("assertion", "plugin_count", "racy-plugin", self.plugin),
                ("assertion", "plugin_count", "late-plugin", self.plugin),
                ("assertion", "count == 2", "in-child"),
                ("crash", "SIGABRT", "throws"),
                ("assertion", "count == 1", "fails-alone"),
                ("deadlock", "waits for ever", "waits-alone"),
                ("misuse", "behaviours.cpp:", "foreign-unlock"),
                ("deadlock", "descriptor 3", "empty-pipe"),
                ("use-after-free", "was used after", "reads-into-freed"),
                ("livelock", "keeps reading count", "spins"),
                ("assertion", "held back for", "short-sleep")):
            with self.subTest(words[0]):
                self.assertIn(text, self.fails(kind, self.program, *words)["message"])
        self.fails("assertion", self.program, "static-thread",
                   env={**os.environ, "BACKGROUND": "1"})

    def test_a_stream_is_memory_too(self):
        self.fails("use-after-free|data-race", self.program, "writes-to-deleted")
        self.assertIn("a data race", self.passes(self.program, "shares-a-stream")["warnings"][0])

    def test_an_older_kernel_gives_the_same_verdicts(self):
        older = ("strace", "-f", "-o", os.devnull, "-e", "trace=prctl", "-e",
                 "inject=prctl:error=EINVAL", LINPOINT, "run", "--json")
        if self.call("strace", "true").returncode != 0:
            self.skipTest("strace cannot trace here")
        (result,) = self.results(*older, *HUNT, "--", self.program, "prints")
        self.assertEqual(result["kind"], "exit-status")
        (result,) = self.results(*older, *PASS, "--", self.program, "thread-locals")
        self.assertIn("Linux 5.11", result["warnings"][0])

    def test_a_delay_can_be_ruled_out(self):
        self.passes(self.program, "short-sleep", options=(*PASS, "--max-delay", "5ms"))

    def test_only_the_failing_schedule_is_heard(self):
        result = self.fails("exit-status", self.program, "prints")
        self.assertEqual(result["output"], "before\ncount is 1\n")

    def test_what_we_cannot_follow_is_unknown(self):
        for pattern, *words in ((r"not repeat .* near \S+.cpp:\d+", "counts-its-runs", "log"),
                                (r"does not repeat", "leaves-a-file", "left"),
                                (r"calls fork near behaviours.cpp:\d+", "forks-late"),
                                (r"did not end within", "never-ends")):
            with self.subTest(words[0]):
                options = ("--time", "2s", "--schedules", 50, "--hang-timeout", "2s")
                result = self.expect("unknown", options, self.program, *words)
                self.assertRegex(result["message"], pattern)


class LibraryCalls(Case):
    """Before C++20, or at -O0, more of the standard library is prebuilt."""

    SOURCE = "library_calls.cpp"
    BUILDS = (("-std=c++17",), ("-std=c++17", "-O0"), ())

    def each(self, *names):
        return ((build(self.SOURCE, *flags), name) for flags in self.BUILDS for name in names)

    def test_library_calls_change_no_verdict(self):
        for seed in range(100, 104):
            for name in ("ok/message", "ok/buffering"):
                self.assertNotIn("warnings", self.passes(build("noisy.cpp"), name, seed))
            for name in ("bug/message-without-release", "bug/buffering"):
                result = self.expect("violation", HUNT, build("noisy.cpp"), name, seed)
                self.assertEqual(result["cause"], "weak-memory")

    def test_correct_ones_pass_without_a_warning(self):
        for command in self.each("locks-a-string", "shares-a-constant-string", "releases-a-string",
                                 "uses-other-variables-of-libc"):
            with self.subTest(command):
                self.assertNotIn("warnings", self.passes(*command))

    @unittest.skipIf(IS_CLANG, "Clang leaves the first store to such a variable uninstrumented")
    def test_a_new_variable_on_the_stack_is_not_written_by_unseen_code(self):
        self.assertNotIn("warnings", self.passes(build(self.SOURCE), "uses-its-stack-twice"))

    def test_a_race_is_seen(self):
        commands = [*self.each("appends", "prints-a-string", "reads-a-line", "reverses-a-list",
                               "sets-a-variable")]
        if not IS_LIBCXX:  # It closes a stream through a member, which counts as no access.
            commands.append((build(self.SOURCE, "-std=c++17", "-O0"), "closes-a-stream"))
        for command in commands:
            with self.subTest(command):
                self.fails("data-race|use-after-free|assertion|crash", *command,
                           options=("--races", "strict", "--schedules", 5000))

    def test_a_thread_can_be_paused_after_its_first_call(self):
        steps = {"shares-gmtime": "write the result of gmtime", "makes-a-folder": "the file system"}
        for command in self.each(*steps):
            with self.subTest(command):
                saved = self.fails("assertion", *command, options=("--schedules", 5000))["saved"]
                report = self.call(LINPOINT, "replay", saved, "--", *command).stdout
                self.assertGreaterEqual(report.count(steps[command[1]]), 2, report)

    def test_a_string_needs_a_release(self):
        for command in self.each("publishes-a-string"):
            with self.subTest(command):
                result = self.fails("assertion|data-race", *command, options=("--schedules", 5000))
                self.assertEqual({fix["to"] for fix in result["fix"]}, {"release", "acquire"})

    def test_a_callback_keeps_the_line_that_led_to_it(self):
        result = self.fails("use-after-free|crash", build(self.SOURCE), "keeps-a-promise-late")
        self.assertIn(line_marked(self.SOURCE, "// late"), result["message"])


class Suites(Case):
    def takes_each_case(self, flags, only_adds, nothing):
        program = build("suite.cpp", "-O0", *flags)
        options = ("--time", "10m", "--schedules", 1000)
        alone, adds, loses = self.run_all(options, program)
        self.assertEqual([(case["verdict"], case["schedules"]) for case in (alone, adds)],
                         [("linearizable", 1), ("linearizable", 1000)], (alone, adds))
        self.assertEqual(loses["kind"], "assertion")
        self.assertRegex(loses["subject"], "[Ll]oses$")
        self.assertRegex(loses["message"], line_marked("suite.cpp", "// fails") + ".*count == 2")
        self.replays(loses, program)
        self.assertEqual(self.passes("env", program, only_adds)["subject"], adds["subject"])
        second = self.passes(program, options=(*PASS, "--shard", "2/3"))
        self.assertEqual(second["subject"], adds["subject"])
        self.expect("error", PASS, program, nothing)
        with self.subTest("debug stops at the check"):
            _, stack = self.debug(("continue", "backtrace"), loses["saved"], program)
            self.assertIn(line_marked("suite.cpp", "// fails"), stack)

    def test_google_test(self):
        self.takes_each_case(("-lgtest_main", "-lgtest"), "--gtest_filter=*Adds",
                             "--gtest_filter=None")

    def test_catch_2(self):
        self.takes_each_case(("-DWITH_CATCH_2",), "add*,none", "none")

    @unittest.skipUnless("LINPOINT_CATCH_3" in os.environ, "LINPOINT_CATCH_3 is not set")
    def test_catch_3(self):
        prefix = os.environ["LINPOINT_CATCH_3"]
        flags = ("-DWITH_CATCH_3", f"-I{prefix}/include", f"-L{prefix}/lib", "-lCatch2Main",
                 "-lCatch2")
        self.takes_each_case(flags, "add*,none", "none")

    def test_doctest(self):
        self.takes_each_case(("-DWITH_DOCTEST",), "-tc=adds", "-tc=none")


class Installed(Case):
    def test_a_check_fails_a_subject_that_pkg_config_built(self):
        folders = ":".join(str(path) for path in LINPOINT.parents[1].glob("lib/**/pkgconfig"))
        flags = subprocess.check_output(["pkg-config", "--cflags", "--libs", "linpoint"], text=True,
                                        env={**os.environ, "PKG_CONFIG_PATH": folders}).split()
        program = build("checks.cpp", *flags, "-lgtest", sanitize=())
        for command in ("explore", "stress"):
            (result,) = self.results(program, command, "--json", *HUNT, "bug/check")
            self.assertEqual(result["kind"], "assertion")
            self.assertIn(line_marked("checks.cpp", "// fails"), result["message"])
            self.assertEqual(re.findall("it rose by .", result["output"]), ["it rose by 1"])
            (result,) = self.results(program, command, "--json", "--time", "200ms", "ok/check")
            self.assertEqual(result["verdict"], "linearizable")
        words = (program, "explore", "--json", "--time", "200ms", "--memory", "c++", "declared/sc")
        self.assertIn("--force-memory overrides", self.results(*words)[0]["warnings"][-1])
        self.assertIn("C++20 memory model", self.results(*words, "--force-memory")[0]["coverage"])
        three, zero = self.results(program, "explore", "--json", "--time", "200ms", "exit/*")
        self.assertEqual((three["kind"], zero["verdict"]), ("exit-status", "linearizable"))


if __name__ == "__main__":
    unittest.main()
