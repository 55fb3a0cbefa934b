#include "outline/read/outline_file.hpp"

#include <array>
#include <cstddef>
#include <string>

#include "support/spelling.hpp"
#include "support/text_file.hpp"

namespace mfsweep::outline {
namespace {

struct FormatSignature {
  std::string_view mark;
  std::string_view format;
};

/// Signatures that are the first bytes of a file.
constexpr std::array<FormatSignature, 9> leading_signatures{{
    {"AutoCAD Binary DXF", "DXF"},
    {"AC10", "DWG"},
    {"%PDF-", "PDF"},
    {"ISO-10303-21", "STEP"},
    {"PK\x03\x04", "XLSX, ODS or ZIP"},
    {"\xd0\xcf\x11\xe0", "XLS"},
    {"\x93NUMPY", "NumPy's NPY"},
    {"MATLAB 5.0 MAT-file", "MATLAB's MAT"},
    {std::string_view("\0\0\x27\x0a", 4), "shapefile"},
}};

/// Signatures that are sought near the start of a text, in lower case and without its spaces.
constexpr std::array<FormatSignature, 12> text_signatures{{
    {"<svg", "SVG"},
    {"<kml", "KML"},
    {"0\nsection\n2\n", "DXF"},
    {"\"coordinates\":", "GeoJSON"},
    {"\"featurecollection\"", "GeoJSON"},
    {"polygon((", "WKT"},
    {"polygonz((", "WKT"},
    {"polygonm((", "WKT"},
    {"polygonzm((", "WKT"},
    {"linestring(", "WKT"},
    {"linestringz(", "WKT"},
    {"facetnormal", "STL"},
}};

}  // namespace

std::string_view other_format(std::string_view bytes) {
  for (const auto& [mark, format] : leading_signatures) {
    if (bytes.starts_with(mark)) return format;
  }
  constexpr std::size_t searched_bytes = 1 << 14;
  std::string text = support::lower_case(support::decode_text(bytes.substr(0, searched_bytes)));
  std::erase_if(text, [](char c) { return c == ' ' || c == '\t'; });
  for (const auto& [mark, format] : text_signatures) {
    if (text.find(mark) != std::string::npos) return format;
  }
  return {};
}

}  // namespace mfsweep::outline
