// Writes format version 1.
#include <fmt/core.h>

#include "checker/base/text.hpp"
#include "checker/formats/format.hpp"

namespace linpoint::detail {

void write_history(const HistoryData& history, const Sink& sink) {
  std::string out = fmt::format(R"({{"version": 1, "model": {})", json_quoted(history.model));
  if (!history.params.is_null()) out += ", \"params\": " + history.params.dump();
  if (!history.meta.is_null()) out += ",\n \"meta\": " + history.meta.dump();
  sink(out + ",\n \"operations\": [");
  auto meta = history.op_meta.begin();
  for (Index id = 0; id < history.ops.size(); ++id) {
    const Op& op = history.ops[id];
    out = id == 0 ? "\n  {" : ",\n  {";
    if (op.thread != kNone) out += "\"thread\": " + history.threads[op.thread].dump() + ", ";
    out += "\"op\": " + json_quoted(history.methods[op.method]);
    if (op.arity == 1) out += ", \"args\": [" + op.args.dump() + "]";
    if (op.arity > 1) out += ", \"args\": " + op.args.dump();
    if (op.has_result) out += ", \"result\": " + op.result.dump();
    out += fmt::format(", \"invoke\": {}", op.invoke);
    if (!op.pending) out += fmt::format(", \"response\": {}", op.response);
    if (op.waiting) out += ", \"waiting\": true";
    if (meta != history.op_meta.end() && meta->first == id) out += ", \"meta\": " + meta++->second;
    sink(out + "}");
  }
  sink("\n ]}\n");
}

std::string history_text(const HistoryData& history) {
  std::string text;
  write_history(history, [&](std::string_view piece) { text += piece; });
  return text;
}

}  // namespace linpoint::detail
