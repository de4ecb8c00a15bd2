#include "harness/execution/mappings.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "harness/platform/platform.hpp"

namespace linpoint::detail {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

Range whole_pages(void* address, std::size_t size) {
  return {reinterpret_cast<std::uintptr_t>(address), round_up(size, platform::page_bytes())};
}

/// False if the page cannot be read, as when the subject has made it a guard page.
bool read_page(Range page, std::string& bytes) {
  std::array<int, 2> ends{};
  if (pipe(ends.data()) != 0) return false;
  bytes.resize(page.size);
  const bool readable = write(ends[1], page.data(), page.size) > 0;
  if (readable) std::memcpy(bytes.data(), page.data(), page.size);
  ::close(ends[0]);
  ::close(ends[1]);
  return readable;
}

}  // namespace

void* Mappings::next_address(std::size_t size) {
  const std::size_t start =
      round_up(used_, size >= kHugePageBytes ? kHugePageBytes : platform::page_bytes());
  used_ = start + round_up(size, platform::page_bytes()) + platform::page_bytes();
  return reinterpret_cast<void*>(address_of(Region::mappings) + start);
}

void* Mappings::map(void* address, std::size_t size, int protection, int flags, int file,
                    off_t offset) {
  void* const got = mmap(address != nullptr ? address : next_address(size), size, protection, flags,
                         file, offset);
  if (got == MAP_FAILED) return got;
  // A mapping over part of a lasting one is put back with that.
  if (is_lasting(got)) return got;
  forget(whole_pages(got, size));
  const bool zero_pages = (flags & MAP_ANONYMOUS) != 0 && (flags & MAP_SHARED) == 0;
  mappings_.push_back({whole_pages(got, size), protection, zero_pages});
  return got;
}

int Mappings::unmap(void* address, std::size_t size) {
  if (is_lasting(address)) return 0;  // The next schedule needs it.
  const int result = munmap(address, size);
  if (result == 0) forget(whole_pages(address, size));
  return result;
}

int Mappings::protect(void* address, std::size_t size, int protection) {
  const int result = mprotect(address, size, protection);
  if (result == 0) protections_.push_back({whole_pages(address, size), protection});
  return result;
}

bool Mappings::is_lasting(const void* address) const {
  return std::ranges::any_of(mappings_, [&](const Mapping& mapping) {
    return mapping.lasting && mapping.range.holds(reinterpret_cast<std::uintptr_t>(address));
  });
}

void* Mappings::remap(void* address, std::size_t size, std::size_t new_size, int flags,
                      void* target) {
  // The next schedule needs a lasting mapping where it is, so this one gets a copy.
  if (is_lasting(address) && new_size <= size) return address;
  if (is_lasting(address) && flags == MREMAP_MAYMOVE) {
    void* const copy =
        map(nullptr, new_size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return copy != MAP_FAILED ? std::memcpy(copy, address, size) : copy;
  }
  if (flags == MREMAP_MAYMOVE && new_size > size) {
    // Left to itself the kernel would choose an address that differs from process to process.
    target = mmap(next_address(new_size), new_size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (target == MAP_FAILED) return target;
    flags |= MREMAP_FIXED;
  }
  void* const got = mremap(address, size, new_size, flags, target);
  if (got == MAP_FAILED) return got;
  forget(whole_pages(address, size));
  mappings_.push_back({whole_pages(got, new_size), PROT_READ | PROT_WRITE, false});
  return got;
}

/// Cuts `gone` out of the mappings that overlap it.
void Mappings::forget(Range gone) {
  for (std::size_t i = mappings_.size(); i-- > 0;) {
    const Range had = mappings_[i].range;
    if (had.end() <= gone.begin || gone.end() <= had.begin) continue;
    Mapping rest = std::move(mappings_[i]);
    mappings_.erase(mappings_.begin() + static_cast<std::ptrdiff_t>(i));
    if (had.begin < gone.begin) {
      rest.range = {had.begin, gone.begin - had.begin};
      mappings_.push_back(rest);
    }
    if (gone.end() < had.end()) {
      rest.range = {gone.end(), had.end() - gone.end()};
      mappings_.push_back(rest);
    }
  }
}

void Mappings::snapshot() {
  saved_used_ = used_;
  saved_protections_ = protections_.size();
  for (Mapping& mapping : mappings_) {
    mapping.lasting = true;
    if (!mapping.zero_pages && (mapping.protection & PROT_WRITE) == 0) continue;
    std::vector<unsigned char> resident(mapping.range.size / platform::page_bytes(), 1);
    if (mapping.zero_pages) mincore(mapping.range.data(), mapping.range.size, resident.data());
    for (std::size_t i = 0; i < resident.size(); ++i) {
      const Range page{mapping.range.begin + i * platform::page_bytes(), platform::page_bytes()};
      std::string bytes;
      if ((resident[i] & 1) == 0 || !read_page(page, bytes)) continue;
      if (!mapping.zero_pages || bytes.find_first_not_of('\0') != std::string::npos)
        mapping.saved.emplace_back(page, std::move(bytes));
    }
  }
}

void Mappings::put_back() {
  used_ = saved_used_;
  for (const Mapping& mapping : mappings_) {
    if (!mapping.lasting) {
      munmap(mapping.range.data(), mapping.range.size);
    } else if (mapping.zero_pages) {
      madvise(mapping.range.data(), mapping.range.size, MADV_DONTNEED);
    }
    for (const auto& [page, bytes] : mapping.saved) {
      if (std::memcmp(page.data(), bytes.data(), page.size) == 0) continue;
      mprotect(page.data(), page.size, mapping.protection | PROT_READ | PROT_WRITE);
      std::memcpy(page.data(), bytes.data(), page.size);
    }
  }
  std::erase_if(mappings_, [](const Mapping& mapping) { return !mapping.lasting; });
  if (protections_.size() == saved_protections_) return;
  protections_.resize(saved_protections_);
  for (const Mapping& mapping : mappings_)
    mprotect(mapping.range.data(), mapping.range.size, mapping.protection);
  for (const auto& [range, protection] : protections_)
    mprotect(range.data(), range.size, protection);
}

bool Mappings::holds(std::uintptr_t address) const {
  return std::ranges::any_of(mappings_, [&](const Mapping& m) { return m.range.holds(address); });
}

}  // namespace linpoint::detail
