#include "harness/explore/answer.hpp"

#include <algorithm>
#include <tuple>

#include "harness/explore/proof.hpp"
#include "harness/process/message.hpp"
#include "harness/reach/reach.hpp"

namespace linpoint::detail {
namespace {

template <class Answer>
auto fields_of(Answer& a) {
  return std::tie(a.history, a.refusal, a.limit, a.failure_kind, a.bare_failure, a.schedules,
                  a.operations, a.coverage, a.unseen, a.consistency, a.proof, a.misfit, a.warnings,
                  a.reached, a.order_sites, a.unreached_lines, a.has_races, a.buffered_a_load,
                  a.latest_novelty, a.suppressed);
}

}  // namespace

void SearchAnswer::warn(const std::string& warning) {
  if (std::ranges::count(warnings, warning) == 0) warnings.push_back(warning);
}

void SearchAnswer::add(const SearchAnswer& other) {
  schedules += other.schedules;
  operations += other.operations;
  suppressed = std::max(suppressed, other.suppressed);
  for (const std::string& warning : other.warnings) warn(warning);
  reached = merge_reached(reached, other.reached);
  if (proof.is_null()) return;
  Proof both = Proof::decode(proof);
  both.meet(other.proof.is_null() ? Proof() : Proof::decode(other.proof));
  proof = both.encode();
}

std::string SearchAnswer::encode() const { return encode_message(fields_of(*this)); }

SearchAnswer SearchAnswer::decode(std::string_view line) {
  SearchAnswer answer;
  decode_message(line, fields_of(answer));
  return answer;
}

}  // namespace linpoint::detail
