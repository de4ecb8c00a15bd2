#include <linpoint/describe.hpp>

#include <sstream>

namespace linpoint::detail {

std::string streamed(void (*write)(std::ostream&, const void*), const void* object) {
  std::ostringstream out;
  write(out, object);
  return out.str();
}

bool PartList::add(const std::string& part) {
  constexpr std::size_t kLongEnough = 160;
  failed_ |= part.empty();
  const bool full = text_.size() > kLongEnough;
  if (!text_.empty()) text_ += ", ";
  text_ += full ? "..." : part;
  return !failed_ && !full;
}

std::string PartList::between(char open, char close) const {
  return failed_ ? "" : open + text_ + close;
}

}  // namespace linpoint::detail
