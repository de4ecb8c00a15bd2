#include "harness/tuning/tuning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <string_view>

#include <linpoint/error.hpp>

namespace linpoint::detail {
namespace {

struct Field {
  std::string_view name;
  int Tuning::*number;
};

#define LINPOINT_TUNING_ENTRY(name, number) Field{#name, &Tuning::name},
constexpr std::array kFields{LINPOINT_TUNING_TABLE(LINPOINT_TUNING_ENTRY)};
#undef LINPOINT_TUNING_ENTRY

void change(Tuning& tuned, std::string_view setting) {
  const std::size_t equals = std::min(setting.find('='), setting.size());
  const auto* const field = std::ranges::find(kFields, setting.substr(0, equals), &Field::name);
  const std::string_view digits = setting.substr(std::min(equals + 1, setting.size()));
  int number = -1;
  const char* const end = std::from_chars(digits.begin(), digits.end(), number).ptr;
  if (field == kFields.end() || number < 0 || end != digits.end())
    throw Error(fmt::format("LINPOINT_TUNING: '{}' is not a known name, = and a number", setting));
  tuned.*field->number = number;
}

Tuning from_environment() {
  Tuning tuned;
  const char* const given = std::getenv("LINPOINT_TUNING");
  for (std::string_view rest = given != nullptr ? given : ""; !rest.empty();) {
    const std::string_view setting = rest.substr(0, rest.find(','));
    change(tuned, setting);
    rest.remove_prefix(std::min(setting.size() + 1, rest.size()));
  }
  return tuned;
}

}  // namespace

const Tuning& tuning() {
  static const Tuning tuned = from_environment();
  return tuned;
}

}  // namespace linpoint::detail
