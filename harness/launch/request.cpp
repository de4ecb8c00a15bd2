#include "harness/launch/request.hpp"

#include <tuple>

#include "harness/process/message.hpp"

namespace linpoint::detail {
namespace {

template <class Message>
auto request_fields(Message& r) {
  auto& o = r.options;
  return std::tie(r.name, r.saved, r.journal, r.answers, r.output, r.input, r.input_pipe, o.seconds,
                  o.seed, o.rounds, o.hang_seconds, o.strategy, o.preemptions, o.bound_preemptions,
                  o.memory, o.races, o.max_delay, o.force_memory, o.suppressions, o.cover_all,
                  o.part, o.parts, r.debugs);
}

}  // namespace

std::string Request::encode() const { return encode_message(request_fields(*this)); }

Request Request::decode(std::string_view text) {
  Request request;
  decode_message(text, request_fields(request));
  return request;
}

}  // namespace linpoint::detail
