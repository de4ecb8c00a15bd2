#include "harness/debuginfo/symbols.hpp"

#include <algorithm>

#include "harness/debuginfo/program.hpp"

namespace linpoint::detail::debuginfo {

const CodeSymbol* code_symbol_at(std::uintptr_t address) {
  const std::vector<CodeSymbol>& symbols = Program::at(address).code_symbols();
  const auto after = std::ranges::upper_bound(symbols, address, {}, &CodeSymbol::begin);
  if (after == symbols.begin()) return nullptr;
  const CodeSymbol& symbol = after[-1];
  return address - symbol.begin < std::max<std::size_t>(symbol.size, 1) ? &symbol : nullptr;
}

}  // namespace linpoint::detail::debuginfo
