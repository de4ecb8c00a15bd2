// Splits a command's work among several runs of it.
#pragma once

#include <cstdint>
#include <vector>

#include <linpoint/run.hpp>

#include "cli/command.hpp"

namespace linpoint::detail {

class Shard {
 public:
  void declare(Options& options);

  /// This shard's items. Each item goes to exactly one shard.
  template <class T>
  std::vector<T> share(const std::vector<T>& items) const {
    std::vector<T> own;
    for (std::size_t i = index_; i < items.size(); i += count_) own.push_back(items[i]);
    if (own.empty()) warn_idle();
    return own;
  }

  /// This shard's subjects. If there are more shards than subjects, each shard runs one subject,
  /// with a seed that no other shard has, or on its own part of an exhaustive search.
  template <class T>
  std::vector<T> share(const std::vector<T>& subjects, RunOptions& options) const {
    if (subjects.empty() || subjects.size() >= count_)
      return count_ == 1 ? subjects : share(subjects);
    if (options.strategy == "exhaustive") {
      options.part = static_cast<int>(index_ / subjects.size());
      options.parts =
          static_cast<int>((count_ - 1 - index_ % subjects.size()) / subjects.size() + 1);
    } else {
      options.seed = *options.seed * count_ + index_;
    }
    return {subjects[index_ % subjects.size()]};
  }

 private:
  static void warn_idle();

  std::size_t index_ = 0;
  std::size_t count_ = 1;
};

}  // namespace linpoint::detail
