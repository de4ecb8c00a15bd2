#include "harness/debuginfo/program.hpp"

#include <dwarf.h>
#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <gelf.h>
#include <unistd.h>
#include <zlib.h>

#include <algorithm>
#include <filesystem>
#include <list>
#include <span>

#include "harness/process/descriptors.hpp"

namespace linpoint::detail::debuginfo {
namespace {

// The linker leaves the entries of functions that it discards at address 0 or 1. Real code can
// start right after the file's header.
constexpr Dwarf_Addr kLeastCodeAddress = sizeof(Elf64_Ehdr);
// Bounds the walks that a damaged file could make endless.
constexpr int kMostNesting = 200;

std::map<const void*, Unit>& indexed_units() {
  static auto& units = *new std::map<const void*, Unit>;
  return units;
}

/// Records `storage` if `ops` give it a fixed address, or a fixed place in thread-local storage.
void index_storage(Dwarf_Attribute& location, std::span<const Dwarf_Op> ops,
                   const Unit::Storage& storage, Unit& unit) {
  if (ops.empty()) return;
  Dwarf_Addr address = ops[0].number;
  const bool indirect = ops[0].atom == DW_OP_addrx;
  Dwarf_Attribute entry;
  if (indirect && (dwarf_getlocation_attr(&location, ops.data(), &entry) != 0 ||
                   dwarf_formaddr(&entry, &address) != 0))
    return;
  if (ops.size() == 1 && (indirect || ops[0].atom == DW_OP_addr))
    unit.statics.emplace(address, storage);
  if (ops.size() == 2 &&
      (ops[1].atom == DW_OP_GNU_push_tls_address || ops[1].atom == DW_OP_form_tls_address))
    unit.thread_locals.emplace(address, storage);
}

void index_variable(Die die, Unit& unit) {
  Dwarf_Attribute location;
  Dwarf_Op* first = nullptr;
  std::size_t count = 0;
  if (dwarf_attr(&die, DW_AT_location, &location) == nullptr) {
    if (dwarf_hasattr(&die, DW_AT_abstract_origin) == 0) unit.unplaced.emplace(name_of(die), die);
    return;
  }
  if (dwarf_getlocation(&location, &first, &count) != 0) return;
  const std::span<const Dwarf_Op> ops(first, count);
  auto begin = ops.begin();
  std::size_t offset = 0;
  for (auto op = begin; op != ops.end(); ++op) {
    if (op->atom == DW_OP_bit_piece) return;
    if (op->atom != DW_OP_piece) continue;
    index_storage(location, {begin, op}, {die, offset, op->number}, unit);
    offset += op->number;
    begin = op + 1;
  }
  index_storage(location, {begin, ops.end()}, {die}, unit);
}

/// Visits every scope, since GCC puts a lambda's code inside its class, inside its function.
void index_scope(Die scope, Unit& unit, int depth) {
  Die die;
  if (depth > kMostNesting || dwarf_child(&scope, &die) != 0) return;
  do {
    switch (dwarf_tag(&die)) {
      case DW_TAG_variable:
        index_variable(die, unit);
        break;
      case DW_TAG_inheritance:
        if (auto base = reference_of(die, DW_AT_type); base && dwarf_peel_type(&*base, &*base) == 0)
          unit.bases.insert(base->addr);
        break;
      case DW_TAG_subprogram:
        if (dwarf_hasattr(&die, DW_AT_low_pc) != 0 || dwarf_hasattr(&die, DW_AT_ranges) != 0) {
          for (const Extent& extent : extents_of(die))
            unit.functions.try_emplace(extent.begin, Unit::Function{extent.end, die});
        }
        [[fallthrough]];
      case DW_TAG_namespace:
      case DW_TAG_class_type:
      case DW_TAG_structure_type:
      case DW_TAG_union_type:
      case DW_TAG_lexical_block:
        index_scope(die, unit, depth + 1);
        break;
      default:
        break;
    }
  } while (dwarf_siblingof(&die, &die) == 0);
}

/// The variable without a location that has the name and the size of a symbol.
std::optional<Die> unplaced_variable(const Unit& unit, std::string_view symbol, Dwarf_Word size) {
  const std::string whole = demangled(std::string(symbol));
  const std::string_view name = std::string_view(whole).substr(whole.rfind(':') + 1);
  for (auto [each, end] = unit.unplaced.equal_range(name); each != end; ++each) {
    std::optional<Die> type = reference_of(each->second, DW_AT_type);
    Dwarf_Word its_size = 0;
    if (type && dwarf_aggregate_size(&*type, &its_size) == 0 && its_size == size)
      return each->second;
  }
  return std::nullopt;
}

std::optional<Die> code_at(const std::map<Dwarf_Addr, Unit::Function>& code, Dwarf_Addr pc) {
  auto after = code.upper_bound(pc);
  if (after == code.begin() || pc >= (--after)->second.end) return std::nullopt;
  return after->second.die;
}

/// The file that `.gnu_debuglink` names, in the places where gdb looks; or empty. One from another
/// build would give wrong lines, so its checksum must match.
std::string linked_debug_file(const std::string& path, Elf* elf) {
  GElf_Word checksum = 0;
  const char* const name = dwelf_elf_gnu_debuglink(elf, &checksum);
  if (name == nullptr) return {};
  std::error_code unused;
  const std::string folder = std::filesystem::canonical(path, unused).parent_path();
  for (const std::string& place : {folder, folder + "/.debug", "/usr/lib/debug" + folder}) {
    std::string candidate = place + "/" + name;
    const std::string bytes = contents_of_file(candidate);
    if (!bytes.empty() &&
        crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) == checksum)
      return candidate;
  }
  return {};
}

std::optional<Die> inner_scope_at(Die scope, Dwarf_Addr pc) {
  for (Die& child : children_of(scope)) {
    const int tag = dwarf_tag(&child);
    if ((tag == DW_TAG_inlined_subroutine || tag == DW_TAG_lexical_block) &&
        dwarf_haspc(&child, pc) == 1)
      return child;
  }
  return std::nullopt;
}

}  // namespace

Program& Program::at(std::uintptr_t address) {
  static auto& known = *new std::list<Program>{Program()};
  for (Program& program : known) {
    if (program.extent_.begin <= address && address < program.extent_.end) return program;
  }
  for (const Module& module : loaded_modules()) {
    if (module.holds(reinterpret_cast<const void*>(address)))
      return known.emplace_back(Program(module));
  }
  return known.front();
}

Program& Program::executable() {
  static Program& program = at(loaded_modules()[0].extent().begin);
  return program;
}

/// The file is read, and not mapped, since under `run` this object outlives its process.
Dwarf* Program::read_file(const std::string& path, std::string& linked) {
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return nullptr;
  elf_version(EV_CURRENT);
  Elf* const elf = elf_begin(file, ELF_C_READ, nullptr);
  Dwarf* const dwarf = dwarf_begin_elf(elf, DWARF_C_READ, nullptr);
  if (dwarf != nullptr) {
    read_symbols(elf);
  } else if (elf != nullptr) {
    linked = linked_debug_file(path, elf);
  }
  elf_cntl(elf, ELF_C_FDDONE);
  close(file);
  if (dwarf == nullptr) elf_end(elf);
  return dwarf;
}

Program::Program(const Module& module)
    : extent_(module.extent()),
      bias_(module.bias),
      thread_storage_(module.thread_locals -
                      reinterpret_cast<std::uintptr_t>(__builtin_thread_pointer())) {
  std::string linked;
  Dwarf* dwarf = read_file(module.file(), linked);
  if (!linked.empty()) dwarf = read_file(std::string(linked), linked);
  if (dwarf == nullptr) return;
  // libdw's own lookup by address needs .debug_aranges, which Clang does not write.
  Die root;
  for (Dwarf_CU* unit = nullptr;
       dwarf_get_units(dwarf, unit, &unit, nullptr, nullptr, &root, nullptr) == 0;) {
    if (root.addr == nullptr || dwarf_tag(&root) != DW_TAG_compile_unit) continue;
    roots_.push_back(root);
    for (const Extent& extent : extents_of(root))
      code_.try_emplace(extent.begin, Unit::Function{extent.end, root});
  }
}

const Unit& unit_of(Die die) {
  Die root{};
  const bool found = dwarf_diecu(&die, &root, nullptr, nullptr) != nullptr;
  const auto [unit, added] = indexed_units().try_emplace(root.addr);
  if (found && added) index_scope(root, unit->second, 0);
  return unit->second;
}

std::vector<Die> Program::scopes_at(Dwarf_Addr pc) {
  std::vector<Die> scopes;
  const std::optional<Die> root = code_at(code_, pc);
  if (!root) return scopes;
  for (auto scope = code_at(unit_of(*root).functions, pc); scope;
       scope = inner_scope_at(*scope, pc))
    scopes.push_back(*scope);
  return scopes;
}

void Program::read_symbols(Elf* file) {
  GElf_Shdr header{};
  Elf_Scn* section = nullptr;
  while ((section = elf_nextscn(file, section)) != nullptr &&
         (gelf_getshdr(section, &header) == nullptr || header.sh_type != SHT_SYMTAB)) {
  }
  Elf_Data* const table = section != nullptr ? elf_getdata(section, nullptr) : nullptr;
  GElf_Sym symbol;
  for (int i = 1; gelf_getsym(table, i, &symbol) != nullptr; ++i) {
    const char* const text = elf_strptr(file, header.sh_link, symbol.st_name);
    if (text == nullptr || symbol.st_shndx == SHN_UNDEF) continue;
    const std::string_view name = text;
    const int kind = GELF_ST_TYPE(symbol.st_info);
    // The stubs before calls into prebuilt code are bare labels.
    if (kind == STT_FUNC || name.starts_with("linpoint_via_"))
      code_symbols_.push_back({symbol.st_value + bias_, symbol.st_size, name});
    // Virtual tables and the guards of statics have no entries, and a vain search reads every unit.
    if (symbol.st_size == 0 || name.starts_with("_ZT") || name.starts_with("_ZG")) continue;
    if (kind == STT_OBJECT || kind == STT_TLS) {
      (kind == STT_TLS ? thread_symbols_ : static_symbols_)
          .emplace(symbol.st_value, Symbol{symbol.st_value + symbol.st_size, name});
    }
  }
  std::ranges::sort(code_symbols_, {},
                    [](const CodeSymbol& s) { return std::pair(s.begin, s.size); });
}

std::optional<Program::Placed> Program::find_variable(
    const Symbols& symbols, Dwarf_Addr address,
    std::map<Dwarf_Addr, Unit::Storage> Unit::*variables) {
  auto symbol = symbols.upper_bound(address);
  if (symbol == symbols.begin() || address >= (--symbol)->second.end) return std::nullopt;
  // The variable is nearly always in a unit whose code has been looked up already.
  for (const bool indexed : {true, false}) {
    for (const Die& root : roots_) {
      if (indexed_units().contains(root.addr) != indexed) continue;
      const auto& known = unit_of(root).*variables;
      if (const auto found = known.find(symbol->first); found != known.end())
        return Placed{found->second, found->first};
    }
  }
  for (const Die& root : roots_) {
    if (variables != &Unit::thread_locals) break;
    if (const auto die = unplaced_variable(unit_of(root), symbol->second.name,
                                           symbol->second.end - symbol->first))
      return Placed{{*die}, symbol->first};
  }
  return std::nullopt;
}

std::optional<Program::Placed> Program::static_at(Dwarf_Addr address) {
  return find_variable(static_symbols_, address, &Unit::statics);
}

std::string_view Program::static_symbol_at(Dwarf_Addr address) const {
  auto symbol = static_symbols_.upper_bound(address);
  if (symbol == static_symbols_.begin() || address >= (--symbol)->second.end) return {};
  return symbol->second.name;
}

std::optional<Program::Placed> Program::thread_local_at(Dwarf_Addr offset) {
  auto found = find_variable(thread_symbols_, offset - thread_storage_, &Unit::thread_locals);
  if (found) found->begin += thread_storage_;
  return found;
}

std::vector<Die> children_of(Die die) {
  std::vector<Die> children;
  for (int end = dwarf_child(&die, &die); end == 0; end = dwarf_siblingof(&die, &die))
    children.push_back(die);
  return children;
}

std::vector<Extent> extents_of(Die die) {
  std::vector<Extent> extents;
  Dwarf_Addr base = 0;
  Extent extent{};
  for (std::ptrdiff_t next = 0;
       (next = dwarf_ranges(&die, next, &base, &extent.begin, &extent.end)) > 0;) {
    if (extent.begin >= kLeastCodeAddress && extent.begin < extent.end) extents.push_back(extent);
  }
  return extents;
}

std::string_view name_of(Die die) {
  const char* const name = dwarf_diename(&die);
  return name != nullptr ? name : "";
}

std::optional<Dwarf_Word> number_of(Die die, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Word number = 0;
  if (dwarf_formudata(dwarf_attr_integrate(&die, attribute, &found), &number) != 0)
    return std::nullopt;
  return number;
}

std::optional<Die> reference_of(Die die, unsigned attribute) {
  Dwarf_Attribute found;
  if (dwarf_formref_die(dwarf_attr_integrate(&die, attribute, &found), &die) == nullptr)
    return std::nullopt;
  return die;
}

std::vector<Die> declarations_of(Die die) {
  std::vector<Die> chain{die};
  Dwarf_Attribute link;
  while (std::ssize(chain) < kMostNesting &&
         (dwarf_attr(&die, DW_AT_abstract_origin, &link) != nullptr ||
          dwarf_attr(&die, DW_AT_specification, &link) != nullptr) &&
         dwarf_formref_die(&link, &die) != nullptr)
    chain.push_back(die);
  return chain;
}

std::string full_path(Die die, const char* path) {
  Die root;
  if (path == nullptr || dwarf_diecu(&die, &root, nullptr, nullptr) == nullptr) return {};
  Dwarf_Attribute attribute;
  const char* const directory = dwarf_formstring(dwarf_attr(&root, DW_AT_comp_dir, &attribute));
  return (std::filesystem::path(directory != nullptr ? directory : "") / path).lexically_normal();
}

std::string file_of(Die die, unsigned attribute) {
  Dwarf_Attribute found;
  Dwarf_Word index = 0;
  Die root;
  Dwarf_Files* files = nullptr;
  if (dwarf_formudata(dwarf_attr_integrate(&die, attribute, &found), &index) != 0 ||
      dwarf_cu_die(found.cu, &root, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr) ==
          nullptr ||
      dwarf_getsrcfiles(&root, &files, nullptr) != 0)
    return {};
  return full_path(root, dwarf_filesrc(files, index, nullptr, nullptr));
}

}  // namespace linpoint::detail::debuginfo
