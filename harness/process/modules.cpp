#include "harness/process/modules.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

using Segment = ElfW(Phdr);

const Segment* segment_of_type(const Module& module, std::uint32_t type) {
  const auto found = std::ranges::find(module.segments, type, &Segment::p_type);
  return found != module.segments.end() ? &*found : nullptr;
}

Module::Extent extent_of(const Module& module, const Segment* segment) {
  if (segment == nullptr) return {};
  return {module.bias + segment->p_vaddr, module.bias + segment->p_vaddr + segment->p_memsz};
}

}  // namespace

Module::Extent Module::extent() const {
  Extent whole{UINTPTR_MAX, 0};
  for (const Segment& segment : segments) {
    if (segment.p_type != PT_LOAD) continue;
    const Extent part = extent_of(*this, &segment);
    whole = {std::min(whole.begin, part.begin), std::max(whole.end, part.end)};
  }
  return whole;
}

bool Module::holds(const void* address) const {
  const auto [begin, end] = extent();
  return begin <= reinterpret_cast<std::uintptr_t>(address) &&
         reinterpret_cast<std::uintptr_t>(address) < end;
}

std::vector<Module::Extent> Module::variables() const {
  const Extent sealed = extent_of(*this, segment_of_type(*this, PT_GNU_RELRO));
  std::vector<Extent> found;
  for (const Segment& segment : segments) {
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) == 0) continue;
    Extent part = extent_of(*this, &segment);
    if (sealed.begin <= part.begin) part.begin = std::max(part.begin, sealed.end);
    if (part.begin < part.end) found.push_back(part);
  }
  return found;
}

Module::Extent Module::thread_local_variables() const {
  const Segment* const segment = segment_of_type(*this, PT_TLS);
  if (segment == nullptr || thread_locals == 0) return {};
  return {thread_locals, thread_locals + segment->p_memsz};
}

std::vector<Module::Extent> Module::constants(bool executable) const {
  std::vector<Extent> found;
  for (const Segment& segment : segments) {
    if (segment.p_type == PT_LOAD && (segment.p_flags & PF_W) == 0 &&
        (!executable || (segment.p_flags & PF_X) != 0))
      found.push_back(extent_of(*this, &segment));
  }
  return found;
}

std::uintptr_t Module::dynamic_value(std::int64_t tag) const {
  const auto* entry = reinterpret_cast<const ElfW(Dyn)*>(
      extent_of(*this, segment_of_type(*this, PT_DYNAMIC)).begin);
  for (; entry != nullptr && entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == tag) return entry->d_un.d_val;
  }
  return 0;
}

std::uintptr_t Module::dynamic_address(std::int64_t tag) const {
  // The dynamic linker adds the bias to some of these, and not to others.
  const std::uintptr_t value = dynamic_value(tag);
  return value != 0 && value < bias ? value + bias : value;
}

void Module::for_each_import(const std::function<void(const Import&)>& visit) const {
  const auto* const symbols = reinterpret_cast<const ElfW(Sym)*>(dynamic_address(DT_SYMTAB));
  const auto* const names = reinterpret_cast<const char*>(dynamic_address(DT_STRTAB));
  const auto* const versions = reinterpret_cast<const ElfW(Half)*>(dynamic_address(DT_VERSYM));
  for (const auto& [table, size] : {std::pair(DT_JMPREL, DT_PLTRELSZ), {DT_RELA, DT_RELASZ}}) {
    for (const ElfW(Rela) & entry :
         std::span(reinterpret_cast<const ElfW(Rela)*>(dynamic_address(table)),
                   dynamic_value(size) / sizeof(ElfW(Rela)))) {
      const auto type = ELF64_R_TYPE(entry.r_info);
      if (type != platform::kCallSlot && type != platform::kAddressSlot) continue;
      const auto index = ELF64_R_SYM(entry.r_info);
      const ElfW(Sym)& symbol = symbols[index];
      if (type == platform::kAddressSlot && ELF64_ST_TYPE(symbol.st_info) != STT_FUNC) continue;
      const bool stands_in = symbol.st_shndx == SHN_UNDEF && symbol.st_value != 0;
      visit({names + symbol.st_name, reinterpret_cast<void**>(bias + entry.r_offset),
             versions != nullptr && versions[index] > VER_NDX_GLOBAL,
             stands_in ? bias + symbol.st_value : 0});
    }
  }
}

bool Module::imports(std::string_view function) const {
  bool found = false;
  for_each_import([&](const Import& import) { found = found || import.name == function; });
  return found;
}

void Module::redirect(const std::function<void*(const Import&)>& target) const {
  const std::uintptr_t page = platform::page_bytes();
  const Extent sealed = extent_of(*this, segment_of_type(*this, PT_GNU_RELRO));
  const auto protect = [&](int protection) {
    const std::uintptr_t begin = sealed.begin / page * page;
    mprotect(reinterpret_cast<void*>(begin), sealed.end / page * page - begin, protection);
  };
  protect(PROT_READ | PROT_WRITE);
  for_each_import([&](const Import& import) {
    if (void* const address = target(import)) *import.slot = address;
  });
  protect(PROT_READ);
}

std::vector<Module> loaded_modules() {
  std::vector<Module> modules;
  dl_iterate_phdr(
      [](dl_phdr_info* module, std::size_t, void* out) {
        static_cast<std::vector<Module>*>(out)->push_back(
            {module->dlpi_name, module->dlpi_addr, std::span(module->dlpi_phdr, module->dlpi_phnum),
             reinterpret_cast<std::uintptr_t>(module->dlpi_tls_data)});
        return 0;
      },
      &modules);
  return modules;
}

}  // namespace linpoint::detail
