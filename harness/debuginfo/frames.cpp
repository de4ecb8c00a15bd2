#include "harness/debuginfo/frames.hpp"

#include <dwarf.h>

#include <algorithm>
#include <array>
#include <unordered_map>

#include <memory>

#include "harness/debuginfo/program.hpp"

namespace linpoint::detail::debuginfo {
namespace {

/// One copy of a function's code, and what has been asked about it.
struct Instance {
  Die die;
  std::optional<int> lines = {};
  std::optional<std::vector<PointerVariable>> pointers = {};
};

std::unordered_map<const void*, Instance>& instances() {
  static auto& known = *new std::unordered_map<const void*, Instance>;
  return known;
}

int line_in(Die die, unsigned attribute) {
  return static_cast<int>(number_of(die, attribute).value_or(0));
}

/// The line table's row for `pc`; null if there is none.
Dwarf_Line* row_at(Die scope, Dwarf_Addr pc) {
  Die root;
  return dwarf_diecu(&scope, &root, nullptr, nullptr) != nullptr ? dwarf_getsrc_die(&root, pc)
                                                                 : nullptr;
}

std::vector<Frame> read_frames(std::uintptr_t address) {
  Program& program = Program::at(address);
  const Dwarf_Addr pc = program.file_address(address);
  std::vector<Frame> frames;
  std::vector<Die> scopes = program.scopes_at(pc);
  if (scopes.empty()) return frames;
  // The line table has the innermost line. Each inlined call says where its caller was.
  SourceLine source;
  int column = 0;
  if (Dwarf_Line* row = row_at(scopes[0], pc)) {
    source.path = full_path(scopes[0], dwarf_linesrc(row, nullptr, nullptr));
    dwarf_lineno(row, &source.line);
    dwarf_linecol(row, &column);
  }
  std::ranges::reverse(scopes);
  for (Die& scope : scopes) {
    if (dwarf_tag(&scope) == DW_TAG_lexical_block) continue;
    if (source.line == 0) source.path = file_of(scope, DW_AT_decl_file);
    const std::string_view name = name_of(scope);
    instances().try_emplace(scope.addr, Instance{scope});
    // The compilers write these two, to turn a lambda into a pointer to a function.
    const Author author =
        name == "_FUN" || name == "__invoke" ? Author::standard : author_of(source.path);
    frames.push_back(
        {source, author, std::string(name.substr(0, name.find('<'))), scope.addr, column});
    column = line_in(scope, DW_AT_call_column);
    source = {file_of(scope, DW_AT_call_file), line_in(scope, DW_AT_call_line)};
  }
  return frames;
}

/// The entries in a function and in its blocks, but not those in the calls that it inlined.
std::vector<Die> contents_of(Die function) {
  std::vector<Die> contents = children_of(function);
  for (std::size_t i = 0; i < contents.size(); ++i) {
    if (dwarf_tag(&contents[i]) != DW_TAG_lexical_block) continue;
    const std::vector<Die> inner = children_of(contents[i]);
    contents.insert(contents.end(), inner.begin(), inner.end());
  }
  return contents;
}

std::optional<Die> first_parameter(const Frame& frame) {
  // An inlined copy may lack parameters that its declaration has, so begin with the declaration.
  std::vector<Die> declarations = declarations_of(instances().at(frame.instance).die);
  std::ranges::reverse(declarations);
  for (const Die& declaration : declarations) {
    for (Die& child : children_of(declaration)) {
      if (dwarf_tag(&child) == DW_TAG_formal_parameter) return child;
    }
  }
  return std::nullopt;
}

int count_lines(Die function) {
  // Beyond this a function is long by any measure, and the exact count would take time.
  constexpr Dwarf_Addr kMostBytes = 2048;
  std::set<int> lines;
  std::vector<Extent> inlined;
  for (Die& entry : contents_of(function)) {
    if (dwarf_tag(&entry) != DW_TAG_inlined_subroutine) continue;
    lines.insert(line_in(entry, DW_AT_call_line));
    for (const Extent& extent : extents_of(entry)) inlined.push_back(extent);
  }
  for (const Extent& extent : extents_of(function)) {
    for (Dwarf_Addr pc = extent.begin; pc < std::min(extent.end, extent.begin + kMostBytes); ++pc) {
      int line = 0;
      if (std::ranges::none_of(inlined, [&](const Extent& e) { return e.holds(pc); }) &&
          dwarf_lineno(row_at(function, pc), &line) == 0)
        lines.insert(line);
    }
  }
  // The first line holds the prologue. Any before it are a caller's, which the optimizer mixed in.
  const auto body = lines.upper_bound(line_in(function, DW_AT_decl_line));
  return std::max(1, static_cast<int>(std::distance(body, lines.end())));
}

}  // namespace

const std::vector<Frame>& frames_at(const void* return_address) {
  static auto& known = *new std::unordered_map<const void*, std::vector<Frame>>;
  const auto [found, added] = known.try_emplace(return_address);
  if (added && return_address != nullptr) {
    // A return address may belong to the next line, so ask about the byte before it.
    found->second = read_frames(reinterpret_cast<std::uintptr_t>(return_address) - 1);
  }
  return found->second;
}

std::vector<const Frame*> frames_of(std::span<const void* const> stack) {
  std::vector<const Frame*> frames;
  for (const void* return_address : stack) {
    for (const Frame& frame : frames_at(return_address)) frames.push_back(&frame);
  }
  return frames;
}

std::optional<SourceLine> own_line(std::span<const void* const> stack) {
  for (const void* return_address : stack) {
    for (const Frame& frame : frames_at(return_address)) {
      if (frame.author == Author::subject && frame.source.line != 0) return frame.source;
    }
  }
  return std::nullopt;
}

std::optional<SourceLine> line_of_order(std::span<const void* const> stack) {
  const auto takes_order = [](const Frame& frame) {
    for (const Die& declaration : declarations_of(instances().at(frame.instance).die)) {
      for (Die& child : children_of(declaration)) {
        const Type* const type =
            dwarf_tag(&child) == DW_TAG_formal_parameter ? type_of(child) : nullptr;
        if (type != nullptr && type->name == "memory_order") return true;
      }
    }
    return false;
  };
  const std::vector<const Frame*> frames = frames_of(stack);
  const Frame* wrapper = nullptr;
  for (std::size_t i = 0; i < frames.size(); ++i) {
    const Frame& frame = *frames[i];
    if (frame.author != Author::subject || frame.source.line == 0 || takes_order(frame)) continue;
    if (!is_atomic_wrapper(frame)) {
      // An atomic class may itself be the structure under test.
      return (wrapper != nullptr && is_test_code(std::span(frames).subspan(i)) ? *wrapper : frame)
          .source;
    }
    if (wrapper == nullptr) wrapper = &frame;
  }
  return wrapper != nullptr ? wrapper->source : own_line(stack);
}

bool is_atomic_wrapper(const Frame& frame) {
  constexpr std::size_t kWidestAtomic = 16;
  const Type* const owner = class_of(frame);
  const std::string name = owner != nullptr ? owner->short_name() : frame.function;
  return (name.find("atomic") != std::string::npos || name.find("Atomic") != std::string::npos) &&
         (owner == nullptr || owner->size <= kWidestAtomic) &&
         lines_of_code(frame) <= kMostWrapperLines;
}

bool is_named_for_a_primitive(const Frame& frame) {
  std::string_view name = frame.function;
  if (name.ends_with("_shared")) name.remove_suffix(std::string_view("_shared").size());
  if (name == "lock" || name == "try_lock" || name == "unlock") return true;
  const std::string words = "_" + frame.function + "_";
  return class_of(frame) == nullptr &&
         std::ranges::any_of(
             std::array{"_load_", "_store_", "_cas_", "_cmpxchg_", "_xchg_", "_fetch_"},
             [&](const char* word) { return words.find(word) != std::string::npos; });
}

bool is_test_code(std::span<const Frame* const> frames) {
  return frames[0]->author == Author::linpoint ||
         (is_lambda(*frames[0]) && frames.size() > 1 && frames[1]->author == Author::linpoint);
}

bool is_atomic_interface(const Frame& frame) {
  const std::string_view path = frame.source.path;
  const std::string_view file = path.substr(path.rfind('/') + 1);
  return frame.author == Author::standard &&
         ((file.find("atomic") != std::string_view::npos && file != "atomicity.h") ||
          path.find("/__atomic/") != std::string_view::npos ||
          path.find("/boost/atomic/") != std::string_view::npos);
}

const Frame* thread_safe_library_frame(std::span<const void* const> stack) {
  constexpr std::array kHeaders{"/shared_ptr_atomic.h", "/atomic_wait.h", "/atomic_timed_wait.h",
                                "/semaphore_base.h",    "/barrier",       "/latch"};
  std::vector<const Frame*> inside;
  for (const Frame* frame : frames_of(stack)) {
    if (frame->author == Author::subject) break;
    if (std::ranges::any_of(
            kHeaders, [&](const char* header) { return frame->source.path.ends_with(header); }))
      inside.push_back(frame);
  }
  if (inside.empty()) return nullptr;
  const Frame& called = *inside.back();
  return is_constructor(called) || called.function.starts_with('~') ? nullptr : inside.front();
}

bool has_order_of_subject(std::span<const void* const> stack) {
  for (const Frame* frame : frames_of(stack)) {
    if (frame->author == Author::subject) return true;
    const std::string_view path = frame->source.path;
    const bool is_composite =
        path.ends_with("/atomic_wait.h") || path.ends_with("/atomic_futex.h") ||
        path.ends_with("/atomic_sync.h") || path.ends_with("/shared_ptr_atomic.h");
    if (!is_atomic_interface(*frame) || is_composite) return false;
  }
  return false;
}

const Type* class_of(const Frame& frame) {
  std::optional<Die> first = first_parameter(frame);
  if (!first || dwarf_hasattr_integrate(&*first, DW_AT_artificial) == 0) return nullptr;
  const Type* const pointer = type_of(*first);
  return pointer != nullptr && pointer->kind == Type::pointer ? pointer->target() : nullptr;
}

bool is_constructor(const Frame& frame) {
  const Type* const owner = class_of(frame);
  return owner != nullptr && owner->short_name() == frame.function;
}

bool has_parameters(const Frame& frame) { return first_parameter(frame).has_value(); }

std::string qualified_name(const Frame& frame) {
  Die die = declarations_of(instances().at(frame.instance).die).back();
  Dwarf_Attribute attribute;
  if (const char* const name = dwarf_formstring(dwarf_attr_integrate(
          &instances().at(frame.instance).die, DW_AT_linkage_name, &attribute)))
    return demangled(name);
  Die* found = nullptr;
  const int depth = dwarf_getscopes_die(&die, &found);
  const std::unique_ptr<Die, void (*)(void*)> scopes(found, std::free);
  std::string name(name_of(die));
  // The outermost scope is the compilation unit.
  for (int i = 1; i + 1 < depth; ++i) {
    if (const std::string_view scope = name_of(found[i]); !scope.empty())
      name.insert(0, std::string(scope) + "::");
  }
  return name;
}

SourceLine start_of(const Frame& frame) {
  // GCC gives a lambda no line of its own.
  const int line = line_in(instances().at(frame.instance).die, DW_AT_decl_line);
  return {frame.source.path, line != 0 ? line : frame.source.line};
}

const Type* template_argument_of(const Frame& frame) {
  return template_argument_of(instances().at(frame.instance).die);
}

int lines_of_code(const Frame& frame) {
  Instance& instance = instances().at(frame.instance);
  if (!instance.lines) instance.lines = count_lines(instance.die);
  return *instance.lines;
}

const std::vector<PointerVariable>& pointers_in(const Frame& frame) {
  Instance& instance = instances().at(frame.instance);
  if (instance.pointers) return *instance.pointers;
  std::vector<PointerVariable>& pointers = instance.pointers.emplace();
  for (const Die& declaration : declarations_of(instance.die)) {
    for (Die& entry : contents_of(declaration)) {
      const int tag = dwarf_tag(&entry);
      if (tag != DW_TAG_variable && tag != DW_TAG_formal_parameter) continue;
      const Type* const type = type_of(entry);
      if (type != nullptr && type->kind == Type::pointer && type->target() != nullptr)
        pointers.push_back({type->target(), line_in(entry, DW_AT_decl_line)});
    }
  }
  return pointers;
}

const Type* template_argument_at(const void* function) {
  Program& program = Program::at(reinterpret_cast<std::uintptr_t>(function));
  const std::vector<Die> scopes =
      program.scopes_at(program.file_address(reinterpret_cast<std::uintptr_t>(function)));
  return scopes.empty() ? nullptr : template_argument_of(scopes[0]);
}

}  // namespace linpoint::detail::debuginfo
