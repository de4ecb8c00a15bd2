# A GitHub Actions job for a project like examples/my_queue. Copy it to .github/workflows/, and set the
# repository variable LINPOINT_GIT to the URL that you fetch linpoint from. If you need only `linpoint run`,
# linpoint-run.yml is quicker.
name: linearizability
on: [push, pull_request]

jobs:
  linpoint:
    runs-on: ubuntu-latest
    container: debian:bookworm
    strategy:
      fail-fast: false
      matrix:
        command: [explore, stress]
        shard: [1, 2]
    steps:
      - run: >
          apt-get update && apt-get install -y --no-install-recommends ca-certificates git g++ cmake
          make libboost-context-dev libcapstone-dev libcli11-dev libdw-dev libfmt-dev libspdlog-dev nlohmann-json3-dev
          zlib1g-dev
      - uses: actions/checkout@v4
      - run: cmake -B build -DCMAKE_BUILD_TYPE=Release -DLINPOINT_GIT="${{ vars.LINPOINT_GIT }}"
      - run: cmake --build build --parallel "$(nproc)"
      - run: >
          build/my_queue_test ${{ matrix.command }} '*' --time 30s --shard ${{ matrix.shard }}/2
          --save results --junit results/junit.xml --html results/report.html
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: linpoint-${{ matrix.command }}-${{ matrix.shard }}
          path: results
