// Everything that is known about one input, for every report format.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include <linpoint/result.hpp>

#include "checker/models/model.hpp"
#include "checker/report/reached.hpp"

namespace linpoint::detail {

struct Report {
  std::string name;  // A file's path as given, or a subject's name.
  bool is_subject = false;
  Verdict verdict = Verdict::unknown;
  Explanation explanation;  // For an error, the headline is the message.
  Witness witness;
  Witness witness_steps;  // The same in the ids of `bind`, where a batch is several steps.
  std::optional<std::vector<Value>> weaker;  // Params under which a violation would pass.
  std::optional<Indices> linearization;
  std::uint64_t operations = 0;
  std::uint64_t overlapping = 0;
  double seconds = 0;
  std::string engine;
  std::vector<std::string> warnings;
  std::optional<std::pair<Op, Index>> failed_write;  // One that the culprit saw, and its line.
  std::string rerun;                                 // The command for this input alone.

  // The history that was checked; from a run, the one that failed.
  std::shared_ptr<const HistoryData> history;
  std::shared_ptr<const Model> model;

  // From a run.
  bool is_program = false;  // It has no operations or model to speak of.
  std::string cause;
  std::vector<Fix> fix;
  std::string needs;
  std::string variant;  // What tells this run from others of the same subject, such as "sc".
  std::uint64_t latest_novelty = 0;  // The schedule of a pass in which new behaviour last appeared.
  std::uint64_t suppressed = 0;      // Distinct failures.
  std::optional<std::uint64_t> seed;
  std::optional<std::uint64_t> rounds;
  std::string coverage;            // What was tried, as a phrase.
  std::string extent;              // Of an exhaustive pass: what it leaves out, for the headline.
  std::string scenario;            // Of a failure, as --scenario takes it.
  std::optional<Reached> reached;  // For a pass of explore.
  std::string output;              // What the subject printed in the round that failed.
  std::string saved;
  std::string command;  // Checks a failure again.
};

/// What `make` returns, or a report of the error that it throws.
Report or_error(const std::string& name, bool is_subject, const std::function<Report()>& make);

const char* verdict_name(Verdict verdict);

}  // namespace linpoint::detail
