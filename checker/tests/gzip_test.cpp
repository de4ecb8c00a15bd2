#include "checker/formats/shared/input.hpp"

#include <gmock/gmock.h>

#include "checker/tests/checked.hpp"
#include "checker/tests/gzipped.hpp"

namespace linpoint::detail::testing {
namespace {

using ::testing::HasSubstr;

const std::string kLine = "{\"op\": \"enqueue\", \"args\": [1], \"invoke\": 1, \"response\": 2}\n";

TEST(Gzip, MembersAreJoined) {
  const std::string packed = gzipped(kLine + kLine.substr(0, 9)) + gzipped("") +
                             gzipped(kLine.substr(9) + std::string(100'000, '\n')) +
                             std::string(9, '\0');
  EXPECT_EQ(history_text(parsed(packed)), history_text(parsed(kLine + kLine)));
}

TEST(Gzip, DamageIsAnError) {
  const std::string packed = gzipped(kLine);
  for (std::size_t size = 2; size < packed.size(); ++size)
    EXPECT_THAT(error_of(packed.substr(0, size)), HasSubstr("cut short")) << size;
  std::string flipped = packed;
  flipped[flipped.size() - 6] ^= 1;
  EXPECT_THAT(error_of(flipped),
              HasSubstr("test.json: cannot read: the compressed data is corrupt"));
  EXPECT_THAT(error_of(packed + kLine), HasSubstr("more follows"));
  EXPECT_THAT(error_of(gzipped(kLine + "{]\n")), HasSubstr("test.json:2:"));
}

TEST(Gzip, TheTextIsWholeHoweverWellItWasPacked) {
  for (std::size_t size = 0; size < 3000; ++size) {
    const std::string text = std::string(size, ' ') + "end";
    const BigVector<char> unpacked = gunzipped("a", gzipped(text), 10'000);
    ASSERT_EQ(std::string(unpacked.begin(), unpacked.end()), text);
  }
}

TEST(Gzip, TheLimitIsOnTheUnpackedSize) {
  const std::string packed = gzipped(std::string(1'000'000, ' '));
  EXPECT_EQ(gunzipped("a", packed, 1'000'000).size(), 1'000'000);
  EXPECT_THAT([&] { gunzipped("a", packed, 999'999); },
              ::testing::ThrowsMessage<Error>(HasSubstr("over the limit")));
  // A start that is packed far better than the rest is no reason to refuse a file.
  std::string uneven(1'000'000, ' ');
  for (int i = 0; i < 100'000; ++i) uneven += std::to_string(i);
  EXPECT_EQ(gunzipped("a", gzipped(uneven), uneven.size()).size(), uneven.size());
  EXPECT_THAT([&] { gunzipped("a", gzipped(uneven), uneven.size() - 1); },
              ::testing::ThrowsMessage<Error>(HasSubstr("over the limit")));
}

}  // namespace
}  // namespace linpoint::detail::testing
