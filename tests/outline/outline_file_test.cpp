#include "outline/read/outline_file.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>

#include "../refusal.hpp"
#include "listings.hpp"

namespace mfsweep::outline {
namespace {

TEST(OutlineFile, ReadsEverySeparatorAndColumnLayout) {
  const Outline egg = egg_points();
  for (const std::string_view row :
       {"{0},{1}\n",          "  {0}\t{1}\t\t\r\n",    "{0}; {1};\r",      "{0} , {1}\r\r\n",
        "{0}|{1}\n",          "\"{0}\",\"{1}\"\n",     "\"{0},{1}\"\n",    "'{0}' '{1}'\n",
        "({0}, {1}),\n",      "[{0},{1}]\n\n",         ",{0},{1},,\n",     "{0:+.6E} {1:+.6e}\n",
        "{0:7.4f}{1:7.4f}\n", "{0} {1} # point {2}\n", "{0} {1} ! note\n", "{2} {0} {1}\n",
        "{2},{0},{1},0\n",    "{0} {1} 2.5\n",         "0 {0} {1}\n",      "1\t{2}\t{0}\t{1}\t0\n",
        "{2}0 {0} {1}\n",     "{0} {1} {2}\n",         "P{2},{0},{1}\n",   "{0}\u00a0{1}\n",
        "{0} {1}\n{0} {1}\n"}) {
    EXPECT_EQ(points_of(listing(egg, row)), egg) << row;
  }
}

TEST(OutlineFile, ReadsEverySpellingOfNumbers) {
  const Outline egg = egg_points();
  for (const std::string_view row :
       {"{0};{1}\n", "{0}\t{1}\n", "{0} {1}\n", "\"{0}\",\"{1}\"\n", "{2};{0:.4E};{1:.4E};0\n"}) {
    EXPECT_EQ(points_of(replaced(listing(egg, row), ".", ",")), egg) << row;
  }
  EXPECT_EQ(points_of(replaced(listing(egg, "{0:.5E} {1:.5E}\n"), "E", "D")), egg);
  EXPECT_EQ(points_of(replaced(listing(egg), "0.", ".")), egg);
  EXPECT_EQ(points_of(replaced(listing(egg), "-", "\u2212")), egg);
  EXPECT_EQ(points_of(replaced(listing(egg), "1", "\uff11")), egg);
  const Outline large{{0.5, 0}, {1250.5, 0}, {1250, 2000}, {0, 999}};
  EXPECT_EQ(points_of("0,5;0\n1.250,5;0\n1.250;2.000\n0;999\n"), large);
  EXPECT_EQ(points_of("0.5\t0\n1,250.5\t0\n1,250\t2,000\n0\t999\n"), large);
  EXPECT_EQ(points_of("100,200\n300,200\n300,400\n"),
            (Outline{{100, 200}, {300, 200}, {300, 400}}));
  EXPECT_EQ(points_of("1,500;0\n0;2,250\n0;0\n"), (Outline{{1.5, 0}, {0, 2.25}, {0, 0}}));
  EXPECT_TRUE(refuses(reading_outline("0;0\n1,500;0\n0;900\n"), {":2:", "thousands"}));
}

TEST(OutlineFile, ReadsEveryEncoding) {
  const Outline egg = egg_points();
  const std::string clean = listing(egg);
  EXPECT_EQ(points_of("\xef\xbb\xbf" + clean), egg);
  EXPECT_EQ(points_of("Fl\xfcgel\n" + clean + "\x1a"), egg);
  for (const std::size_t width : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      std::string wide = std::string("\xff\xfe\0\0", width);
      if (big_endian) std::ranges::reverse(wide);
      for (const char c : clean) {
        std::string unit(width, '\0');
        unit[big_endian ? width - 1 : 0] = c;
        wide += unit;
      }
      EXPECT_EQ(points_of(wide), egg);
      EXPECT_EQ(points_of(wide.substr(width)), egg);
    }
  }
}

TEST(OutlineFile, IgnoresAndMentionsWhatStandsAroundThePoints) {
  for (const double size : {1.0, 3000.0}) {
    const Outline egg = egg_points(size);
    for (const std::string head :
         {"NACA 0012\n", "2412\n", "24\n", "Egg 12.5 % thick\nx y\nmm mm\n", "24 points\n",
          "sep=;\n", "# 1 2\n% 3 4\n", "Re 100 M 0.3\n"}) {
      EXPECT_EQ(points_of(head + listing(egg)), egg) << head;
    }
  }
  const Outline egg = egg_points();
  EXPECT_EQ(points_of("24 2\n" + listing(egg)), egg);
  const OutlineFile file =
      read_outline("egg\n-3 4 -2.5 3.5\n" + listing(egg) + "Thickness: 0.8\nEND", "f.dat", 1e-3);
  EXPECT_EQ(positions(file.points), egg);
  EXPECT_EQ(
      file.notes,
      (std::vector<std::string>{
          "mfsweep ignored lines 1 to 2 before the points: the nearest is \"-3 4 -2.5 3.5\"",
          "mfsweep ignored lines 27 to 28 after the points: the nearest is \"Thickness: 0.8\""}));
}

TEST(OutlineFile, AHeaderNamesTheColumns) {
  const Outline egg = egg_points();
  EXPECT_EQ(points_of("y,x\n" + listing(egg, "{1},{0}\n")), egg);
  EXPECT_EQ(points_of("# Y (mm) X (mm)\n" + listing(egg, "{1} {0}\n")), egg);
  EXPECT_EQ(points_of(",y/c,x/c\n" + listing(egg, "{2},{1},{0}\n")), egg);
  EXPECT_EQ(points_of("cp x y\n" + listing(egg, "{1} {0} {1}\n")), egg);
  EXPECT_TRUE(refuses(reading_outline(listing(egg, "{1} {0} {1}\n")), {":1:", "columns"}));
  EXPECT_TRUE(
      refuses(reading_outline("x y z\n" + listing(egg, "{0} {1} {2}\n")), {":2:", "columns"}));
}

TEST(OutlineFile, JoinsTwoArcsFromTheSameEnd) {
  for (const double size : {1.0, 100.0}) {
    const Outline egg = egg_points(size);
    const Outline upper(egg.begin(), egg.begin() + 13);
    Outline lower{egg[0]};
    lower.insert(lower.end(), egg.rbegin(), egg.rbegin() + 12);
    EXPECT_EQ(points_of(listing(upper) + listing(lower)), egg);
    EXPECT_EQ(points_of("egg\n13. 13.\n\n" + listing(upper) + "\n" + listing(lower)), egg);
    EXPECT_EQ(points_of(listing(upper, "{2} {0} {1}\n") + listing(lower, "{2} {0} {1}\n")), egg);
    EXPECT_EQ(points_of(listing(upper) + listing({lower.begin() + 1, lower.end() - 1})), egg);
  }
}

TEST(OutlineFile, APointThatLooksLikeACountLineStaysAPoint) {
  EXPECT_EQ(points_of("2 2\n0 2\n0 0\n2 0\n3 1\n").size(), 5U);
  EXPECT_EQ(points_of("4 0\n4 4\n0 4\n0 0\n4 0\n").size(), 4U);
}

TEST(OutlineFile, ABlankLineAnywhereChangesNothing) {
  const Outline egg = egg_points();
  for (auto split = egg.begin(); split != egg.end(); ++split) {
    EXPECT_EQ(points_of(listing({egg.begin(), split}) + "\n" + listing({split, egg.end()})), egg);
  }
}

TEST(OutlineFile, AnyStartDirectionAndClosureGiveTheSamePoints) {
  const Outline ell{{0, 0}, {9, 0}, {9, 1}, {1, 1}, {1, 7}, {0, 7}};
  Outline keyhole = egg_points();
  keyhole[0] = {0.9, 0};
  for (Outline points : {egg_points(), ell, keyhole, Outline{{0, 0}, {50, 0}, {50, 1}, {0, 1}}}) {
    for (std::size_t turn = 0; turn < 2 * points.size(); ++turn) {
      std::rotate(points.begin(), points.begin() + 1, points.end());
      if (turn == points.size()) std::ranges::reverse(points);
      for (const int again : {0, 1, 3}) {
        EXPECT_EQ(points_of(listing(points) + listing({points.begin(), points.begin() + again})),
                  points);
      }
    }
  }
}

TEST(OutlineFile, MentionsAStepThatMayBeAGap) {
  Outline egg = egg_points();
  egg.erase(egg.begin() + 4, egg.begin() + 9);
  const OutlineFile file = read_outline(listing(egg), "f.dat", 1e-3);
  ASSERT_EQ(file.notes.size(), 1U);
  EXPECT_TRUE(file.notes[0].starts_with("the step from line 4 to line 5")) << file.notes[0];
}

TEST(OutlineFile, NamesADamagedLineWhereverItIs) {
  const std::string clean = listing(egg_points(), "{0:.4f} {1:.4f}\n");
  for (const std::size_t line : {1, 9, 24}) {
    for (const std::string_view row :
         {"0.98", "0.98 ......", "0.98 (0.01)", "0.98 nan", "NaN NaN", "0.98 O.1", "0.98 0.1 0.2",
          "#N/A 0.1", "0.98 1e999", "98 0.1", "0.98 0.1 tip", "about 0.98 0.1", "one 0.1000"}) {
      EXPECT_TRUE(
          refuses(reading_outline(with_line(clean, line, row)), {fmt::format("f.dat:{}:", line)}))
          << row;
    }
  }
  EXPECT_TRUE(refuses(reading_outline(with_line(clean, 13, "lower side")), {":13:", "text among"}));
  const std::string commas = replaced(listing(egg_points(), "{0};{1}\n"), ".", ",");
  EXPECT_TRUE(refuses(reading_outline(with_line(commas, 5, "0,5;")), {":5:", "1 number"}));
  EXPECT_TRUE(refuses(reading_outline(with_line(commas, 5, "0,5")), {":5:", "1 number"}));
  EXPECT_TRUE(refuses(reading_outline("30 31\n" + clean), {":1:", "far from"}));
}

TEST(OutlineFile, RefusesSeveralCurvesAndHoles) {
  const Outline outer = egg_points();
  Outline inner = egg_points(0.3);
  std::ranges::reverse(inner);
  const std::string closing = listing({outer[0]});
  for (const Outline& second : {inner, egg_points(1, {0, 3})}) {
    EXPECT_TRUE(refuses(reading_outline(listing(outer) + closing + listing(second)),
                        {":26:", "second curve"}));
    EXPECT_TRUE(refuses(reading_outline(listing(outer) + "\n" + listing(second)),
                        {":26:", "second curve"}));
    EXPECT_TRUE(
        refuses(reading_outline(listing(outer) + listing(second)), {":25:", "second curve"}));
  }
  EXPECT_TRUE(
      refuses(reading_outline(with_line(listing(outer, "{2} {0} {1}\n"), 7, "")), {":8:", "hole"}));
  const std::string half = listing({outer.begin(), outer.begin() + 13});
  EXPECT_TRUE(refuses(reading_outline(half), {":13:", "not closed"}));
  EXPECT_EQ(points_of(half + closing).size(), 13U);
}

TEST(OutlineFile, RefusesWhatIsNoSimpleCurve) {
  Outline swapped = egg_points();
  std::swap(swapped[5], swapped[8]);
  EXPECT_TRUE(refuses(reading_outline(listing(swapped)), {":5:", "crosses", "line 9"}));
  EXPECT_TRUE(refuses(reading_outline("0 0\n1 1\n1 0\n0 1\n"), {":1:", "crosses"}));
  EXPECT_TRUE(refuses(reading_outline("0 0\n1 1\n2 2\n"), {"f.dat"}));
  EXPECT_TRUE(refuses(reading_outline("0 0\n1 1\n0 0\n"), {"three"}));
  EXPECT_TRUE(refuses(reading_outline("0 0\n1e308 0\n-1e308 1\n"), {":2:", "1e90"}));
  EXPECT_TRUE(refuses(reading_outline(""), {"no points"}));
  EXPECT_TRUE(
      refuses(reading_outline(std::string("PK\3\4\0\0xl/workbook", 17)), {"not a text file"}));
}

}  // namespace
}  // namespace mfsweep::outline
