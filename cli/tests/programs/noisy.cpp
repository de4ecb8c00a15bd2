// Usage: noisy PROGRAM SEED. See noise.hpp.
#include "../../../harness/tests/edge/noise.hpp"

int main(int /*count*/, char** words) {
  for (const noise::Program& program : noise::kPrograms) {
    if (program.name == words[1])
      program.run(noise::Noise(static_cast<unsigned>(std::stoul(words[2]))));
  }
}
