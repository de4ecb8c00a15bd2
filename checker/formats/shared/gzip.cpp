#include "checker/formats/shared/input.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <memory>
#include <span>

#include <linpoint/error.hpp>

#include "checker/base/text.hpp"
#include "checker/engine/budget.hpp"

namespace linpoint::detail {
namespace {

/// Whether a file is clearly over the limit, given that its first `taken` bytes have unpacked to
/// `size`. The last four bytes of a gzip file give the size of its last member, modulo 4 GiB, so a
/// sound file unpacks to at least that. But in a truncated file those bytes mean nothing, so we
/// believe them only if the ratio so far agrees.
bool will_exceed(std::size_t limit, std::string_view packed, std::size_t taken, std::size_t size) {
  if (taken < 4 || size / taken * packed.size() <= limit) return false;
  std::size_t declared = 0;
  for (std::size_t i = 1; i <= 4; ++i)
    declared = declared << 8 | static_cast<unsigned char>(packed[packed.size() - i]);
  return declared > limit;
}

/// Unpacks as much as fits into `text`, and only counts the rest. Returns the whole size.
std::size_t unpack(const std::string& name, std::string_view packed, std::size_t limit,
                   std::span<char> text) {
  constexpr std::size_t kStep = 16 << 20;  // zlib counts in 32 bits.
  constexpr std::size_t kOverflowStep = 512 << 10;
  constexpr int kGzipOnly = 16;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipOnly + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> closer(&stream, inflateEnd);
  const auto fail = [&](std::string_view cause) {
    throw Error(fmt::format("{}: cannot read: {}", name, cause));
  };

  BigVector<char> overflow(kOverflowStep);
  std::size_t size = 0;
  for (std::size_t taken = 0;;) {
    const std::span<char> out = size < text.size() ? text.subspan(size) : std::span(overflow);
    const auto offered = static_cast<uInt>(std::min(packed.size() - taken, kStep));
    const auto room = static_cast<uInt>(std::min(out.size(), kStep));
    stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data() + taken));
    stream.avail_in = offered;
    stream.next_out = reinterpret_cast<Bytef*>(out.data());
    stream.avail_out = room;
    const int status = inflate(&stream, Z_NO_FLUSH);
    taken += offered - stream.avail_in;
    size += room - stream.avail_out;

    if (interrupted) fail("interrupted");
    if (size > limit || will_exceed(limit, packed, taken, size)) {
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
  return size;
}

}  // namespace

// A gzip file's size is known only once it is unpacked. So one that outgrows the first guess is
// measured and then unpacked again, and one that is over the limit is never held in memory.
BigVector<char> gunzipped(const std::string& name, std::string_view packed, std::size_t limit) {
  constexpr std::size_t kLargestGuess = 256 << 20;
  constexpr std::size_t kAmpleRatio = 32;
  BigVector<char> text(std::min(kAmpleRatio * packed.size(), kLargestGuess));
  std::size_t size = unpack(name, packed, limit, text);
  while (size > text.size()) {
    text = BigVector<char>();  // Frees the guess first.
    text.resize(size);
    size = unpack(name, packed, limit, text);
  }
  text.resize(size);
  return text;
}

}  // namespace linpoint::detail
