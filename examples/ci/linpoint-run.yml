# A GitHub Actions job that gives an existing test program to `linpoint run`, and builds nothing of linpoint.
# Copy it to .github/workflows/, and set the repository variable LINPOINT_ARCHIVE to the URL of the archive
# that docs/platforms.md describes.
name: concurrency
on: [push, pull_request]

jobs:
  linpoint:
    runs-on: ubuntu-latest
    container: debian:bookworm
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates curl g++ libgtest-dev
      - uses: actions/checkout@v4
      - run: |
          curl -fsSL "${{ vars.LINPOINT_ARCHIVE }}" -o /tmp/linpoint.tar.gz
          mkdir /opt/linpoint
          tar -xzf /tmp/linpoint.tar.gz -C /opt/linpoint --strip-components 1
      - run: g++ -std=c++20 -O1 -g -fsanitize=thread pool_test.cpp -lgtest -lgtest_main -o pool_test
      - run: >
          /opt/linpoint/bin/linpoint run --time 10s --save results --junit results/junit.xml
          --html results/report.html -- ./pool_test
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: linpoint-run
          path: results
