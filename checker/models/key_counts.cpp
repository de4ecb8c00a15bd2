#include "checker/models/key_counts.hpp"

#include "checker/base/text.hpp"

namespace linpoint::detail {

Signature empty_signature() {
  return added_later({"empty", kIsEmpty, 0, Returns::boolean, {"is_empty"}});
}

Signature size_signature() { return added_later({"size", kKeyCount, 0, Returns::value}); }

std::string count_error(const Call& call) {
  if (call.verb != kKeyCount || call.pending || call.result.type() == Value::Type::number)
    return {};
  return "size returns a number, not " + brief(call.result);
}

}  // namespace linpoint::detail
