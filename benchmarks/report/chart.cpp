#include "report/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/scale.hpp"
#include "text/table.hpp"

namespace evenstep::bench {
namespace {

// Okabe and Ito's palette for colour-blind readers, without its yellow, which is faint on white.
constexpr std::array colours = {"#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9"};
constexpr std::array dashes = {"none", "7 3", "2 2.5", "9 3 2 3", "4 4"};
constexpr std::array markers = {"m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0",
                                "m-3-3h6v6h-6z",
                                "m0-4.2l4 7h-8z",
                                "m0-4.2l4.2 4.2l-4.2 4.2l-4.2-4.2z",
                                "m0 4.2l4-7h-8z",
                                "m-1.3-4h2.6v2.7h2.7v2.6h-2.7v2.7h-2.6v-2.7h-2.7v-2.6h2.7z"};

const char* colour_of(std::size_t style) { return colours[style % colours.size()]; }

std::string svg_start(int width, int height, const std::string& title) {
  return fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} {1}" width="{0}" height="{1}" role="img" )"
      R"(font-family="sans-serif" font-size="11" fill="#222"><title>{2}</title>)"
      R"(<rect width="{0}" height="{1}" fill="#fff"/>)",
      width, height, escape_html(title));
}

std::string svg_text(double x, double y, std::string_view anchor, const std::string& text,
                     std::string_view attributes = "") {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}"{}>{}</text>)", x, y, anchor, attributes,
                     escape_html(text));
}

std::string svg_title(double x, const std::string& title) {
  return svg_text(x, 16, "middle", title, R"( font-size="13" font-weight="bold")");
}

std::string styled_line(std::size_t style, const std::string& path, const std::string& marker_path) {
  return fmt::format(R"(<path d="{1}" fill="none" stroke="{0}" stroke-width="1.8" stroke-dasharray="{2}"/>)"
                     R"(<path d="{3}" fill="{0}"/>)",
                     colour_of(style), path, dashes[style % dashes.size()], marker_path);
}

std::string marker_at(std::size_t style, double x, double y) {
  return fmt::format("M{:.1f} {:.1f}{}", x, y, markers[style % markers.size()]);
}

std::string legend_line(std::size_t style, int x, int y) {
  return styled_line(style, fmt::format("M{} {}h40", x, y), marker_at(style, x + 20, y));
}

std::string draw_band(const Series& series, const Scale& x, const Scale& y) {
  std::string lower;
  std::vector<std::string> upper;
  for (std::size_t i = 0; i < series.low.size(); ++i) {
    if (!x.shows(series.x[i]) || !y.shows(series.low[i]) || !y.shows(series.high[i])) continue;
    lower += fmt::format("{:.1f},{:.1f} ", x(series.x[i]), y(series.low[i]));
    upper.push_back(fmt::format("{:.1f},{:.1f} ", x(series.x[i]), y(series.high[i])));
  }
  if (upper.empty()) return "";
  for (auto point = upper.rbegin(); point != upper.rend(); ++point) lower += *point;
  return fmt::format(R"(<polygon points="{}" fill="{}" opacity="0.15"/>)", lower, colour_of(series.style));
}

std::string draw_line(const Series& series, const Scale& x, const Scale& y) {
  // About five markers a line, staggered so that lines on top of each other can be told apart.
  const std::size_t stride = series.x.size() > 12 ? series.x.size() / 5 : 1;
  const std::size_t offset = series.style * stride * 2 / 7 % stride;
  std::string path;
  std::string marker_path;
  bool pen_down = false;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const bool shown = x.shows(series.x[i]) && y.shows(series.y[i]);
    if (shown) path += fmt::format("{}{:.1f} {:.1f}", pen_down ? 'L' : 'M', x(series.x[i]), y(series.y[i]));
    if (shown && i % stride == offset) marker_path += marker_at(series.style, x(series.x[i]), y(series.y[i]));
    pen_down = shown;
  }
  return styled_line(series.style, path, marker_path);
}

}  // namespace

std::string Chart::svg() const {
  Sample xs;
  Sample ys;
  for (const Series& line : series) {
    xs.insert(xs.end(), line.x.begin(), line.x.end());
    for (const Sample* values : {&line.y, &line.low, &line.high})
      ys.insert(ys.end(), values->begin(), values->end());
  }
  const double left = 56;
  const double right = width - 16;
  const double top = 26;
  const double bottom = height - 38;
  const Scale to_x(x, xs, left, right);
  const Scale to_y(y, ys, bottom, top);

  constexpr int legend_row = 18;
  std::string svg = svg_start(width, height + legend_row * static_cast<int>(legend.size()), title);
  std::string grid;
  for (const Tick& tick : to_x.ticks()) {
    grid += fmt::format("M{:.1f} {}V{}", tick.position, top, bottom);
    svg += svg_text(tick.position, bottom + 15, "middle", tick.label);
  }
  for (const Tick& tick : to_y.ticks()) {
    grid += fmt::format("M{} {:.1f}H{}", left, tick.position, right);
    svg += svg_text(left - 5, tick.position + 4, "end", tick.label);
  }
  svg += fmt::format(R"(<path d="{}" stroke="#e2e2e2"/><path d="M{} {}V{}H{}" fill="none" stroke="#666"/>)",
                     grid, left, top, bottom, right);
  svg += svg_title((left + right) / 2, title) + svg_text((left + right) / 2, height - 7, "middle", x.label) +
         svg_text(-(top + bottom) / 2, 12, "middle", y.label, R"x( transform="rotate(-90)")x");
  for (const Series& line : series) svg += draw_band(line, to_x, to_y);
  for (const Series& line : series) svg += draw_line(line, to_x, to_y);
  for (std::size_t i = 0; i < legend.size(); ++i) {
    const int row = height + legend_row * static_cast<int>(i) + 6;
    svg += legend_line(i, static_cast<int>(left), row) + svg_text(left + 48, row + 4, "start", legend[i]);
  }
  return svg + "</svg>\n";
}

std::string style_swatch(std::size_t style) {
  return svg_start(40, 12, "line style") + legend_line(style, 0, 6) + "</svg>";
}

std::string scatter_svg(const std::string& title, const Sample& x, const Sample& y, double low, double high) {
  constexpr int side = 190;
  const auto place = [&](double value) { return side * (std::clamp(value, low, high) - low) / (high - low); };
  std::string dots;
  for (std::size_t i = 0; i < x.size(); ++i) {
    dots += fmt::format("M{:.1f} {:.1f}h0", 10 + place(x[i]), 26 + side - place(y[i]));
  }
  return svg_start(side + 20, side + 34, title) + svg_title(10 + side / 2.0, title) +
         fmt::format(R"(<rect x="10" y="26" width="{0}" height="{0}" fill="none" stroke="#666"/>)"
                     R"(<path d="{1}" stroke="{2}" stroke-width="3.5" stroke-linecap="round"/></svg>)",
                     side, dots, colour_of(0));
}

}  // namespace evenstep::bench
