// --keep-going: after a failure, search again and pass over the failures that have been reported.
#pragma once

#include <linpoint/run.hpp>

#include "cli/output.hpp"

namespace linpoint::detail {

class KeepGoing {
 public:
  void declare(Options& options);
  /// Runs one search and gives `output` its report. With --keep-going, searches again after each
  /// failure, so that `output` gets a report for each distinct one.
  void search(RunOptions options, Output& output,
              const std::function<Report(const RunOptions&)>& once) const;

 private:
  bool wanted_ = false;
};

}  // namespace linpoint::detail
