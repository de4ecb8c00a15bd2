#include "harness/reach/flow.hpp"

#include <algorithm>

#include "harness/platform/instruction.hpp"

namespace linpoint::detail {
namespace {

using debuginfo::CodeSymbol;
using platform::Instruction;

constexpr std::string_view kBlockHook = "linpoint_hook___sanitizer_cov_trace_pc";

bool is_fatal_library_call(std::string_view name) {
  for (const std::string_view prefix : {"linpoint_hook_", "linpoint_via_"}) {
    if (name.starts_with(prefix)) name.remove_prefix(prefix.size());
  }
  constexpr std::string_view kFatal[] = {"abort",           "exit",
                                         "_exit",           "__assert_fail",
                                         "__cxa_throw",     "__cxa_rethrow",
                                         "_ZSt9terminatev", "__stack_chk_fail",
                                         "__cxa_bad_cast",  "__cxa_throw_bad_array_new_length"};
  return std::ranges::count(kFatal, name) != 0 ||
         ((name.starts_with("_ZSt") || name.starts_with("_ZNSt3__1")) &&
          (name.find("__throw_") != std::string_view::npos ||
           name.find("__libcpp_verbose_abort") != std::string_view::npos ||
           name.find("__glibcxx_assert_fail") != std::string_view::npos));
}

/// A function's instructions, and where each may lead.
class FlowGraph {
 public:
  explicit FlowGraph(const CodeSymbol& function) {
    const platform::Decoder decoder;
    for (std::uintptr_t at = function.begin; at - function.begin < function.size;) {
      const Instruction instruction = decoder.decode(at);
      Node node{at, instruction.next, instruction.kind, instruction.destination};
      const bool tail_call =
          node.flow == Instruction::jump && node.target - function.begin >= function.size;
      if ((node.flow == Instruction::call && node.target != 0) || tail_call)
        node.callee = debuginfo::code_symbol_at(node.target);
      node.starts_block = node.callee != nullptr && node.callee->name == kBlockHook;
      node.doomed = node.flow == Instruction::trap;
      nodes_.push_back(node);
      at = instruction.next;
    }
    for (std::size_t i = 0; i < nodes_.size(); ++i) link(i);
  }

  FunctionFlow read(Flows& flows) {
    FunctionFlow flow;
    flow.instrumented = std::ranges::any_of(nodes_, &Node::starts_block);
    if (!flow.instrumented) return flow;
    find_doomed(flows);
    spread_marks();
    flow.returns = !nodes_[0].doomed;
    for (const Node& node : nodes_) {
      if (!node.live || (node.doomed && node.marks == 0) || node.starts_block) continue;
      if (node.callee != nullptr) flow.calls.push_back({node.end, node.callee, node.marks});
      if (node.flow != Instruction::branch ||
          std::ranges::any_of(node.next, [](const Node* side) { return side && side->doomed; }))
        continue;
      for (const Node* side : node.next) {
        if (const Node* const block = block_after(side)) {
          // Other paths may join there, but it has run from here no more than the fork has.
          flow.branches.push_back({node.end, block->end, Marks(block->marks & node.marks)});
        }
      }
    }
    return flow;
  }

 private:
  struct Node {
    std::uintptr_t begin;
    std::uintptr_t end;
    Instruction::Kind flow;
    std::uintptr_t target = 0;
    const CodeSymbol* callee = nullptr;
    std::array<Node*, 2> next{};  // The following instruction, and the target of a jump.
    bool starts_block = false;
    bool doomed = false;  // Every path from here aborts or throws.
    bool live = false;    // A path leads here from the entry, or from a block that ran.
    Marks marks = 0;
  };

  void link(std::size_t i) {
    Node& node = nodes_[i];
    const bool jumps = node.flow == Instruction::jump || node.flow == Instruction::branch;
    if (Instruction::may_go_on(node.flow)) {
      // Only a call that never returns can be the last thing in a function.
      node.doomed = i + 1 == nodes_.size();
      if (!node.doomed) node.next[0] = &nodes_[i + 1];
    }
    if (!jumps) return;
    const auto target = std::ranges::lower_bound(nodes_, node.target, {}, &Node::begin);
    if (target != nodes_.end() && target->begin == node.target) node.next[1] = &*target;
  }

  void find_doomed(Flows& flows) {
    for (Node& node : nodes_) {
      if (node.callee == nullptr || node.starts_block) continue;
      if (!is_fatal_library_call(node.callee->name) && flows.of(*node.callee).returns) continue;
      node.doomed = true;
      node.next = {};
    }
    for (bool changed = true; changed;) {
      changed = false;
      for (auto node = nodes_.rbegin(); node != nodes_.rend(); ++node) {
        const auto [first, second] = node->next;
        if (node->doomed || (first == nullptr && second == nullptr)) continue;
        node->doomed = (first == nullptr || first->doomed) && (second == nullptr || second->doomed);
        changed |= node->doomed;
      }
    }
  }

  /// Gives each instruction the marks of its block, and finds those that are live.
  void spread_marks() {
    std::vector<Node*> work;
    for (Node& node : nodes_) {
      if (node.starts_block) node.marks = marks_of_block(node.end);
      node.live = node.marks != 0 || &node == nodes_.data();
      if (node.live) work.push_back(&node);
    }
    while (!work.empty()) {
      const Node& node = *work.back();
      work.pop_back();
      for (Node* next : node.next) {
        if (next == nullptr) continue;
        const Marks marks = next->starts_block ? next->marks : Marks(next->marks | node.marks);
        if (next->live && marks == next->marks) continue;
        next->live = true;
        next->marks = marks;
        work.push_back(next);
      }
    }
  }

  /// The block that `node` leads straight into; null if it forks or returns first.
  const Node* block_after(const Node* node) const {
    for (std::size_t steps = 0; node != nullptr && steps < nodes_.size(); ++steps) {
      if (node->starts_block) return node;
      if (node->flow == Instruction::branch) break;
      node = node->next[node->flow == Instruction::jump ? 1 : 0];
    }
    return nullptr;
  }

  std::vector<Node> nodes_;
};

}  // namespace

const FunctionFlow& Flows::of(const CodeSymbol& function) {
  // A recursive call finds the empty entry, and so is taken to return.
  const auto [entry, added] = known_.try_emplace(function.begin);
  if (added && !function.name.starts_with("linpoint_hook_"))
    entry->second = FlowGraph(function).read(*this);
  return entry->second;
}

}  // namespace linpoint::detail
