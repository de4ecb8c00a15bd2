// Each program of noise.hpp, with each of some seeds.
#include <linpoint/linpoint.hpp>

#include "noise.hpp"

namespace {

constexpr unsigned kSeeds = 8;

const std::vector<linpoint::Subject> kNoisySubjects = [] {
  std::vector<linpoint::Subject> subjects;
  for (const auto& [name, run] : noise::kPrograms) {
    for (unsigned seed = 0; seed < kSeeds; ++seed) {
      subjects.push_back(
          linpoint::program(std::string(name) + "/noise-" + std::to_string(seed),
                            [run = run, noise = noise::Noise(seed)] { run(noise); }));
    }
  }
  return subjects;
}();

}  // namespace
