// The text of a file, or of standard input.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "checker/base/big_vector.hpp"

namespace linpoint::detail {

// Limits on what is read. docs/histories.md repeats them.
inline constexpr std::size_t kDeepestNesting = 200;
inline constexpr std::size_t kLargestValue = std::size_t{16} << 20;
inline constexpr std::size_t kLargestFile = std::size_t{16} << 30;
inline constexpr std::size_t kLargestStream = std::size_t{2} << 30;  // It has to be held whole.

class Input {
 public:
  /// "-" is standard input. Throws `Error`.
  explicit Input(const std::string& path);
  /// `text` must outlive the input.
  Input(std::string name, std::string_view text);
  Input(const Input&) = delete;
  Input& operator=(const Input&) = delete;
  ~Input();

  const std::string& name() const { return name_; }
  std::string_view text() const { return text_; }
  /// Makes the text UTF-8 with line feeds, however it was saved or gzipped.
  void decode();

  /// Says that the text before `position` has been read, so that a large file is never resident
  /// all at once. It can still be read again.
  void done_with(const char* position) {
    if (released_ != nullptr && position - released_ > kReleaseStep) release(position);
  }

  /// Throws an `Error` that names the line.
  [[noreturn]] void fail(std::size_t line, std::string_view cause) const;

 private:
  static constexpr std::ptrdiff_t kReleaseStep = 4 << 20;

  void read_all(int descriptor);
  void release(const char* position);

  std::string name_;
  std::string_view text_;
  BigVector<char> buffer_;
  std::string decoded_;
  char* mapped_ = nullptr;
  std::size_t mapped_size_ = 0;
  char* released_ = nullptr;
};

/// The input as UTF-8 with line feeds and no byte-order mark: a part of its own text, or `storage`.
/// Throws `Error` for what is not text.
std::string_view decoded(const Input& input, std::string& storage);

inline bool is_gzip(std::string_view bytes) { return bytes.starts_with("\x1f\x8b"); }

/// The members of a gzip file, unpacked one after another. Throws an `Error` that starts with
/// `name` if they are cut short or corrupt, or come to more than `limit` bytes.
BigVector<char> gunzipped(const std::string& name, std::string_view packed, std::size_t limit);

}  // namespace linpoint::detail
