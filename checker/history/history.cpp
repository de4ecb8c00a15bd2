#include "checker/history/history.hpp"

#include <fmt/core.h>

#include "checker/base/text.hpp"

namespace linpoint {
namespace detail {

void Op::set_args(std::span<const Value> values) {
  arity = static_cast<std::uint8_t>(std::min<std::size_t>(values.size(), 2));
  args = arity == 0 ? Value() : arity == 1 ? values[0] : Value::array(values);
}

std::span<const Value> Op::arguments() const {
  return arity < 2 ? std::span<const Value>(&args, arity) : args.items();
}

std::uint16_t HistoryData::method_index(std::string_view name) {
  // Scanning the first few names is quicker than the map, and usually enough.
  for (std::uint16_t i = 0; i < std::min<std::size_t>(methods.size(), 8); ++i) {
    if (methods[i] == name) return i;
  }
  if (const auto known = method_indices_.find(name); known != method_indices_.end()) {
    return known->second;
  }
  if (methods.size() == std::numeric_limits<std::uint16_t>::max()) {
    throw Error(fmt::format("{}: too many different operation names", place(count(ops))));
  }
  const auto index = static_cast<std::uint16_t>(methods.size());
  method_indices_.emplace(methods.emplace_back(name), index);
  return index;
}

Index HistoryData::thread_index(Value name) {
  if (name.is_null()) return kNone;
  const auto [entry, added] = thread_indices_.try_emplace(name, count(threads));
  if (added) threads.push_back(name);
  return entry->second;
}

Operation HistoryData::expand(Index id) const {
  const Op& op = ops[id];
  Operation operation{.op = methods[op.method], .invoke = op.invoke};
  if (op.thread != kNone) operation.thread = threads[op.thread];
  operation.args.assign(op.arguments().begin(), op.arguments().end());
  if (op.has_result) operation.result = op.result;
  if (!op.pending) operation.response = op.response;
  operation.waiting = op.waiting;
  return operation;
}

std::string HistoryData::place(Index id) const {
  const std::string line = id < lines.size() ? fmt::format(":{}", lines[id]) : "";
  return fmt::format("{}operation {}", file.empty() ? "" : file + line + ": ", id);
}

std::string HistoryData::call_text(Index id, bool with_result) const {
  const Op& op = ops[id];
  std::vector<std::string> args;
  for (const Value arg : op.arguments()) args.push_back(brief(arg));
  std::string text = fmt::format("{}({})", printable(shortened(methods[op.method], 40)),
                                 shortened(joined(args, ", "), 80));
  if (with_result && op.has_result && !op.pending) text += " -> " + brief(op.result);
  return text;
}

std::string HistoryData::line_text(Index id) const {
  const bool one_line = lines.size() > 1 && lines.front() == lines.back();
  if (file.empty() || id >= lines.size() || one_line) return "";
  const Index end = id < end_lines.size() ? end_lines[id] : 0;
  return end > lines[id] ? fmt::format("lines {}-{}", lines[id], end)
                         : fmt::format("line {}", lines[id]);
}

std::string HistoryData::thread_text(Index id) const {
  if (ops[id].thread == kNone) return "";
  return "thread " + brief(threads[ops[id].thread]);
}

}  // namespace detail

History::History(std::string_view model, Value params)
    : data_(std::make_unique<detail::HistoryData>()) {
  data_->model = model;
  data_->params = params;
}
History::History(History&&) noexcept = default;
History& History::operator=(History&&) noexcept = default;
History::~History() = default;

void History::add(const Operation& operation) {
  detail::Op op;
  op.invoke = operation.invoke;
  op.thread = data_->thread_index(operation.thread);
  op.method = data_->method_index(operation.op);
  op.set_args(operation.args);
  if (operation.result) op.set_result(*operation.result);
  if (operation.response) op.complete(*operation.response);
  op.waiting = operation.waiting;
  data_->ops.push_back(op);
}

std::size_t History::size() const { return data_->ops.size(); }

Operation History::operator[](std::size_t id) const {
  if (id >= size()) throw Error(fmt::format("there is no operation {}", id));
  return data_->expand(static_cast<detail::Index>(id));
}

}  // namespace linpoint
