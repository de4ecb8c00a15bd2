"""Drives the HTML report in headless Chromium, through chromedriver on the loopback address.

Usage: page_test.py PROGRAM. Exits with 77, a skip, if there is no browser.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
import urllib.request
import xml.etree.ElementTree
from pathlib import Path

PROGRAM = sys.argv.pop(1)
HISTORIES = Path(__file__).resolve().parents[2] / "histories"


class Browser:
    def __init__(self, profile):
        self.driver = subprocess.Popen(["chromedriver", "--port=0"],
                                       stdout=subprocess.PIPE, text=True)
        port = next(match for line in self.driver.stdout
                    if (match := re.search(r"successfully on port (\d+)", line)))
        self.url = f"http://127.0.0.1:{port[1]}/session"
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
                 "--disable-sync", "--disable-background-networking",
                 "--disable-component-update",
                 "--window-size=1400,900", f"--user-data-dir={profile}"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        wanted = {"goog:chromeOptions": {"args": flags, "binary": shutil.which("chromium")},
                  "goog:loggingPrefs": {"browser": "ALL"}}
        self.url += "/" + self.send("", {"capabilities": {"alwaysMatch": wanted}})["sessionId"]

    def send(self, path, body=None, method=None):
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, method=method)
        with self.opener.open(request) as reply:
            return json.load(reply)["value"]

    def all(self, selector):
        found = self.send("/elements", {"using": "css selector", "value": selector})
        return [f"/element/{next(iter(element.values()))}" for element in found]

    def text(self, selector):
        return self.send(self.all(selector)[0] + "/text")

    def rect(self, selector):
        return self.send(self.all(selector)[0] + "/rect")

    def click(self, selector):
        self.send(self.all(selector)[0] + "/click", {})

    def follow(self, selector):
        """Clicks a link within the page, and waits for the event on which the page redraws."""
        listen = "window.moved = new Promise(done => addEventListener('hashchange', () => done()))"
        self.send("/execute/sync", {"script": listen, "args": []})
        self.click(selector)
        self.send("/execute/sync", {"script": "return window.moved", "args": []})

    def type(self, selector, keys):
        self.send(self.all(selector)[0] + "/value", {"text": keys})

    def close(self):
        self.send("", method="DELETE")
        self.driver.terminate()
        self.driver.communicate()


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.browser = Browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.close)

    def open(self, *arguments, program=()):
        page = self.folder / f"{self.id()}.html"
        subprocess.run([PROGRAM, *arguments, "--html", page, *program], cwd=self.folder,
                       stdin=subprocess.DEVNULL, capture_output=True)
        self.browser.send("/url", {"url": page.as_uri()})
        return self.browser

    def write(self, name, model, operations):
        path = self.folder / name
        path.write_text(json.dumps({"version": 1, "model": model, "operations": operations}))
        return path

    def tearDown(self):
        # A script error, or any attempt to load something, would be logged.
        self.assertEqual(self.browser.send("/se/log", {"type": "browser"}), [])

    def test_an_explored_failure_opens_on_the_violation_beside_its_trace(self):
        page = self.open("explore", "buggy/stack-aba", "--seed", "1", "--time", "10m")
        self.assertIn("by ABA", page.text("h1"))
        self.assertEqual(len(page.all(".lane .witness")), 3)
        self.assertIn("the stack is [2]", page.text("#state"))
        self.assertEqual(len(page.all("#trace .mark")), 4)
        self.assertIn("top_.compare_exchange_strong(top, next)", page.text("#trace"))
        self.assertGreater(page.rect("#trace")["x"], page.rect("#timeline")["x"] + 500)
        page.click(".lane .witness")
        self.assertIn("#0 push(1) on thread 0", page.text("#details"))
        self.assertIn("the stack is [1]", page.text("#state"))

    def test_a_program_has_a_lane_for_each_thread(self):
        source = Path(__file__).resolve().parent / "programs" / "lost_update.cpp"
        subprocess.run(["g++", "-O1", "-g", "-fsanitize=thread", source, "-o", "test"],
                       cwd=self.folder, check=True)
        page = self.open("run", "--seed", "1", "--time", "10m", program=("--", "./test"))
        self.assertEqual(len(page.all("#trace th")), 3)
        self.assertIn("preempted here", page.text("#trace .marked"))
        self.assertIn("n.store(seen + 1);", page.text("#trace .marked .source"))
        self.assertIn("starting", page.text("#output"))

    def test_a_pass_steps_through_its_states(self):
        page = self.open("check", HISTORIES / "passing" / "queue-overlap.json")
        self.assertEqual(len(page.all(".lane .point")), 4)
        self.assertIn("the queue is [2].", page.text("#state"))
        page.click("#next")
        self.assertIn("the queue is [2, 1].", page.text("#state"))
        page.type("#timeline", "nnp")
        self.assertIn("the queue is [1].", page.text("#state"))

    def test_zoom_pan_filter_and_theme(self):
        adds = [{"thread": i % 2, "op": "add", "args": [i], "result": True, "invoke": 2 * i,
                 "response": 2 * i + 1} for i in range(3000)]
        page = self.open("check", self.write("long.json", "set", adds))
        self.assertIn("1,000 are left out", page.text("#omitted"))
        before = page.rect(".lane .bar")
        page.type("#timeline", "\ue014")  # The right arrow.
        self.assertLess(page.rect(".lane .bar")["x"], before["x"])
        page.click("#zoom-in")
        self.assertGreater(page.rect(".lane .bar")["width"], before["width"])
        page.click("#reset")
        self.assertEqual(page.rect(".lane .bar"), before)
        page.type("#filter", "7")
        self.assertEqual(len(page.all(".lane .bar:not(.dim)")), 1)
        background = page.all("body")[0] + "/css/background-color"
        colour = page.send(background)
        page.click("#theme")
        self.assertNotEqual(page.send(background), colour)

    def test_several_inputs_start_with_a_summary(self):
        page = self.open("check", HISTORIES / "passing", HISTORIES / "failing/counter-lost.json")
        self.assertTrue(page.text("#summary").startswith("FAIL"))
        page.follow("#summary a")
        self.assertIn("an increment was lost", page.text("h1"))
        page.follow("#back")
        self.assertEqual(len(page.all("#summary")), 1)

    def test_a_write_marked_as_failed_is_drawn(self):
        log = self.folder / "history.txt"
        log.write_text("0 :invoke :write 3\n1 :invoke :read nil\n1 :ok :read 3\n0 :fail :write 3\n")
        page = self.open("check", log)
        self.assertEqual(page.text(".lane .failed"), "write(3) :fail")
        self.assertIn("should have been :info", page.text("#reasons"))

    def test_markup_stays_text(self):
        markup = "</script><img src=x><!--"
        take = {"thread": markup, "op": "dequeue", "result": markup, "invoke": 0, "response": 1}
        page = self.open("check", self.write("<img>\x01.json", "queue", [take]), "--junit", "j.xml")
        self.assertIn(markup, page.text("h1"))
        self.assertEqual(page.all("img"), [])
        failure = xml.etree.ElementTree.parse(self.folder / "j.xml").find(".//failure")
        self.assertIn(markup, failure.get("message"))

    def test_bench_draws_a_line_for_each_subject(self):
        page = self.open("bench", "stack/*", "--time", "2ms", "--repeats", "1")
        self.assertEqual(len(page.all("svg polyline")), 3)


if __name__ == "__main__":
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        print("Skipped: needs chromium and chromedriver; scripts/setup browser installs them.")
        sys.exit(77)
    unittest.main()
