#include "cli/shard.hpp"

#include <linpoint/error.hpp>

#include "cli/log.hpp"
#include "cli/values.hpp"

namespace linpoint::detail {

void Shard::declare(Options& options) {
  options.push_back({"--shard", "I/N", "Do only the I-th of N parts of the work, counting from 1",
                     [this](const std::string& text) {
                       const std::size_t slash = text.find('/');
                       if (slash == std::string::npos)
                         throw Error("'" + text + "' is not of the form 2/4");
                       count_ = parse_count(text.substr(slash + 1), 1, 1'000'000);
                       index_ = parse_count(text.substr(0, slash), 1, count_) - 1;
                     }});
  options.back().shapes_result = false;
}

void Shard::warn_idle() { log_warning("this shard has nothing to do"); }

}  // namespace linpoint::detail
