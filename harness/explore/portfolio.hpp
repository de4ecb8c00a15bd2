// Divides effort among several ways of searching.
//
// Each way has a share, and the one that is furthest behind its share goes next. A way whose recent
// attempts have found new sites or conflicts is charged less for its effort, and so gets more. No
// way is ever starved, since a way may be about to find a bug without having found anything new.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "harness/tuning/tuning.hpp"

namespace linpoint::detail {

class Portfolio {
 public:
  /// Ways are numbered from 0, in the order of these calls. `share` must be positive. Each way
  /// starts as if it had already spent `first_effort`, so that those with the largest shares go
  /// first.
  void add(int share, std::uint64_t first_effort) {
    ways_.push_back({static_cast<double>(share), static_cast<double>(first_effort) / share});
  }

  std::size_t next() const {
    return static_cast<std::size_t>(std::ranges::min_element(ways_, {}, &Way::charged) -
                                    ways_.begin());
  }

  void retire(std::size_t number) {
    ways_[number].charged = std::numeric_limits<double>::infinity();
  }

  void charge(std::size_t number, std::uint64_t effort, bool saw_news) {
    Way& way = ways_[number];
    way.news += ((saw_news ? 1 : 0) - way.news) / tuning().attempts_remembered;
    way.charged +=
        static_cast<double>(effort) / (way.share * (1 + tuning().reward_for_news * way.news));
  }

 private:
  struct Way {
    double share;
    double charged;
    double news = 0;  // The part of its recent attempts that saw something new.
  };

  std::vector<Way> ways_;
};

}  // namespace linpoint::detail
