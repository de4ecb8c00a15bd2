#include "checker/formats/gzip.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <memory>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"
#include "checker/engine/budget.hpp"

namespace linpoint::detail {

BigVector<char> gunzipped(const std::string& name, std::string_view packed, std::size_t limit) {
  constexpr std::size_t kStep = 16 << 20;  // zlib counts in 32 bits.
  constexpr int kGzipOnly = 16;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  const auto fail = [&](std::string_view cause) {
    throw Error(fmt::format("{}: cannot read: {}", name, cause));
  };

  BigVector<char> text(std::min(8 * packed.size() + 4096, limit + 1));
  std::size_t size = 0;
  for (std::size_t taken = 0;;) {
    if (size == text.size()) {
      BigVector<char> larger(size < limit / 2 ? 2 * size : limit + 1);
      std::ranges::copy(text, larger.begin());
      text.swap(larger);
    }
    const auto offered = static_cast<uInt>(std::min(packed.size() - taken, kStep));
    const auto room = static_cast<uInt>(std::min(text.size() - size, kStep));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data() + taken));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(text.data() + size);
    stream.avail_out = room;
    const int status = inflate(&stream, Z_NO_FLUSH);
    taken += offered - stream.avail_in;
    size += room - stream.avail_out;

    if (interrupted) fail("interrupted");
    if (size > limit) {
      fail(fmt::format("unpacked, it is over the limit of {} GiB; unpack it to a file first",
                       limit >> 30));
    }
    if (status == Z_OK) continue;
    if (status == Z_MEM_ERROR) throw std::bad_alloc();
    if (status == Z_BUF_ERROR) {
      fail(fmt::format("the compressed data ends early, after {}; is the file cut short?",
                       counted(taken, "byte")));
    }
    if (status != Z_STREAM_END) {
      fail(fmt::format("the compressed data is corrupt at or before byte {} ({})", grouped(taken),
                       stream.msg != nullptr ? stream.msg : "it is not gzip's"));
    }
    // A tape or a block device pads a file with zeros.
    const std::string_view rest = packed.substr(taken);
    if (rest.find_first_not_of('\0') == std::string_view::npos) break;
    if (!is_gzip(rest))
      fail(fmt::format("the compressed data ends at byte {}, but more follows", grouped(taken)));
    inflateReset(&stream);
  }
  text.resize(size);
  return text;
}

}  // namespace linpoint::detail
