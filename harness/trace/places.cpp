#include "harness/trace/places.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <link.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <set>
#include <sstream>

#include "checker/base/decimal.hpp"
#include "checker/base/text.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kMostAddresses = 4000;

std::string output_of(const std::string& command) {
  std::string text;
  FILE* pipe = popen(command.c_str(), "re");
  if (pipe == nullptr) return text;
  for (int c = 0; (c = std::fgetc(pipe)) != EOF;) text += static_cast<char>(c);
  pclose(pipe);
  return text;
}

bool is_subjects_own(std::string_view path) {
  const auto has = [&](std::string_view part) { return path.find(part) != std::string_view::npos; };
  const bool standard = has("/include/c++/") || (has("/c++/") && has("/bits/")) ||
                        has("/lib/gcc/") || has("/lib/clang/");
  return !path.starts_with("??") && !standard && !has("/include/linpoint/");
}

Place place_at(const std::string& path, std::int64_t line) {
  std::ifstream file(path);
  std::string text;
  std::string above;
  for (std::int64_t i = 0; i < line; ++i) {
    if (i + 40 > line) above += text;
    if (!std::getline(file, text)) text.clear();
  }
  return {fmt::format("{}:{}", path.substr(path.rfind('/') + 1), line),
          std::string(trimmed(text.substr(0, text.find("//")))), above};
}

}  // namespace

Places::Places(const std::vector<Event>& events) {
  // The twin is linked into the same module as this code.
  const auto module_of = [](const void* address) {
    Dl_info info{};
    link_map* module = nullptr;
    dladdr1(address, &info, reinterpret_cast<void**>(&module), RTLD_DL_LINKMAP);
    return module;
  };
  const link_map* own = module_of(&kMostAddresses);
  std::set<const void*> addresses;
  for (const Event& event : events) {
    if (addresses.size() < kMostAddresses) addresses.insert(event.stack.begin(), event.stack.end());
  }
  std::erase_if(addresses, [&](const void* pc) { return own == nullptr || module_of(pc) != own; });
  if (addresses.empty()) return;

  const std::string file = *own->l_name != 0 ? own->l_name : fmt::format("/proc/{}/exe", getpid());
  std::string command = "addr2line -a -i -e " + shell_quoted(file);
  // A return address belongs to the next line, so ask about the byte before it.
  for (const void* pc : addresses)
    command += fmt::format(" {:x}", reinterpret_cast<std::uintptr_t>(pc) - own->l_addr - 1);
  std::istringstream lines(output_of(command + " 2>/dev/null"));
  const void* pc = nullptr;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("0x")) {
      pc = reinterpret_cast<const void*>(std::stoull(line, nullptr, 16) + own->l_addr + 1);
      continue;
    }
    line = line.substr(0, line.find(" (discriminator"));
    const std::size_t colon = line.rfind(':');
    const std::int64_t number = parse_int(line.substr(colon + 1)).value_or(0);
    if (number > 0 && is_subjects_own(line) && !places_.contains(pc))
      places_[pc] = place_at(line.substr(0, colon), number);
  }
}

const Place& Places::of(const Event& event) const {
  for (const void* pc : event.stack) {
    if (const auto found = places_.find(pc); found != places_.end()) return found->second;
  }
  static const Place nowhere;
  return nowhere;
}

}  // namespace linpoint::detail
