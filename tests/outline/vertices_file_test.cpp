#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "../refusal.hpp"
#include "listings.hpp"
#include "outline/read/outline_file.hpp"

namespace mfsweep::outline {
namespace {

Outline corners_of(const std::string& text) {
  return positions(read_vertices(text, "f.dat").points);
}

TEST(VerticesFile, KeepsEveryCornerOfPolygonsOnASmallGrid) {
  // The first corner often looks like a count or a header, as (4, 0) and (0, 1) do.
  std::mt19937 dice(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (int trial = 0; trial < 3000; ++trial) {
    Outline corners;
    for (std::size_t count = 3 + dice() % 8; corners.size() < count;) {
      const Point z(static_cast<double>(dice() % 8), static_cast<double>(dice() % 4));
      if (std::ranges::count(corners, z) == 0) corners.push_back(z);
    }
    std::ranges::sort(corners, {}, [](Point z) { return std::arg(z - Point(3.4, 1.3)); });
    std::rotate(corners.begin(), corners.begin() + trial % 3, corners.end());
    ASSERT_EQ(corners_of(listing(corners)), corners) << listing(corners);
  }
}

TEST(VerticesFile, PassesOverHeadersCountsAndAClosingPoint) {
  const Outline box{{0, 0}, {2, 0}, {2, 1}, {0, 1}};
  for (const std::string& text :
       {"x;y\n" + listing(box, "{0};{1}\r\n"), "4\n" + listing(box), listing(box, "{2},{0},{1}\n"),
        "0,1\n" + listing(box, "{0:.1f},{1:.1f}\n"), listing(box) + "0 0\n",
        "5 0\n" + listing(box) + "0 0\n"})
    EXPECT_EQ(corners_of(text), box) << text;
  EXPECT_EQ(corners_of("-1 0\n1 0.5\n"), (Outline{{-1, 0}, {1, 0.5}}));
  EXPECT_TRUE(refuses([] { corners_of("<svg xmlns='x'><path d='M'/></svg>"); }, {"SVG"}));
}

TEST(VerticesFile, RefusesHalfACornerAtEitherEnd) {
  const std::string rest = "2,0\n2,1\n1,1\n1,2\n";
  for (const std::string half : {",0", "0,", "0", "4,", "-9"}) {
    EXPECT_TRUE(refuses([&] { corners_of("x,y\n" + half + "\n" + rest); }, {"f.dat:2:"})) << half;
    EXPECT_TRUE(refuses([&] { corners_of(rest + half); }, {"f.dat:5:"})) << half;
  }
}

}  // namespace
}  // namespace mfsweep::outline
