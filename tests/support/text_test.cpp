#include "support/text.hpp"

#include <gtest/gtest.h>

#include "support/text_file.hpp"

namespace mfsweep::support {
namespace {

TEST(Text, IsPrintedOnOneLineOfValidUtf8) {
  EXPECT_EQ(printable("κ\tof\n𝄞"), "κ of 𝄞");
  EXPECT_EQ(printable("a\xff"
                      "b\xc0\x80"
                      "c\xed\xa0\x80"
                      "d\xe2\x82"),
            "a?b??c???d??");
  EXPECT_EQ(printable("\xef\xbf\xbf"), "?");
  EXPECT_TRUE(is_utf8("κ"));
  EXPECT_FALSE(is_utf8("\xf4\x90\x80\x80"));
  EXPECT_EQ(shortened("αβγδεζη", 5), "αβ…ζη");
}

TEST(Text, IsDecodedFromWhatEditorsSave) {
  using namespace std::string_view_literals;
  EXPECT_EQ(decode_text("\xef\xbb\xbf"
                        "a\r\nb\rc"),
            "a\nb\nc");
  EXPECT_EQ(decode_text("\xb5m \x96"
                        "1 µ"),
            "µm –1 µ");
  EXPECT_EQ(decode_text("\xff\xfe"
                        "a\0\x34\xd8\x1e\xdd\x34\xd8"sv),
            "a𝄞\xef\xbf\xbd");
}

TEST(Amounts, HaveAFittingUnit) {
  EXPECT_EQ(bytes_text(1536.0 * 1024 * 1024), "1.5 GiB");
  EXPECT_EQ(duration_text(12600), "3.5 h");
}

}  // namespace
}  // namespace mfsweep::support
