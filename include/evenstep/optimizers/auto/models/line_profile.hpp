#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct LineProfileConstants {
  /// It ends at this many knots, or at the next number if it has seen only one dip.
  double most_knots = 160;
  double most_smooth_knots = 40;
  /// A step beyond the last knot goes at most this many gaps.
  double most_reach = 4;
  /// A dip with one side this many times as wide as the other is evened out, by a step of the next many
  /// narrow sides.
  double lopsided = 6;
  double evening_step = 2;
  /// The depth that counts as a gain, as a share of the median height. Less explores nearer to the best
  /// place.
  double gain_share = 0.01;
  /// A relative fall in height, and a relative step, that are more than rounding.
  double least_fall = 1e-9;
  double least_step = 1e-13;
};

/// Global search along one line by Brent-STEP (Baudiš and Pošík 2015): a parabolic step into any dip that
/// promises a gain, or else the middle of the gap in which a better point would need the least curvature.
class LineProfile {
 public:
  LineProfile() = default;
  /// The interval that is to be covered. The search leaves it where values keep falling.
  LineProfile(double low, double high) : low_(low), high_(high) {}

  /// Heights are relative to that of the best place, which is 0. Returns whether this one is the new best.
  bool add(double place, double height) {
    const auto after =
        std::find_if(knots_.begin(), knots_.end(), [&](const Knot& knot) { return knot.place > place; });
    knots_.insert(after, {place, std::min(height, 1 / tiny)});
    if (!(height < 0)) return false;
    for (Knot& knot : knots_) knot.height -= std::max(height, -1 / tiny);
    return true;
  }

  /// The place to try next, if any is left. Gains below `resolution` are lost in rounding.
  [[nodiscard]] std::optional<double> next(double resolution) const {
    const auto count = static_cast<double>(knots_.size());
    if (count < 3 || count >= k.most_knots) return std::nullopt;
    if (const std::optional<double> place = beyond_an_end()) return place;
    if (const std::optional<double> place = into_a_dip(resolution)) return place;
    if (knots_.front().place > low_) return low_;
    if (knots_.back().place < high_) return high_;
    if (!rugged() && count >= k.most_smooth_knots) return std::nullopt;
    return into_a_gap();
  }

  void state(Archive& archive) { archive(low_, high_, knots_); }

 private:
  static constexpr LineProfileConstants k{};

  struct Knot {
    double place = 0;
    double height = 0;

    void state(Archive& archive) { archive(place, height); }
  };

  [[nodiscard]] bool rugged() const {
    bool rising = false;
    for (std::size_t j = 1; j < knots_.size(); ++j) {
      if (rising && knots_[j].height < knots_[j - 1].height - k.least_fall * std::abs(knots_.front().height))
        return true;
      rising = rising || knots_[j].height > knots_[j - 1].height;
    }
    return false;
  }

  [[nodiscard]] double typical_height() const {
    std::vector<double> heights;
    for (const Knot& knot : knots_) heights.push_back(knot.height);
    const auto middle = heights.begin() + std::ssize(heights) / 2;
    std::nth_element(heights.begin(), middle, heights.end());
    return *middle;
  }

  struct Vertex {
    double place;
    double height;
    bool minimum;
  };

  /// The vertex of the parabola through knot j and its neighbours.
  [[nodiscard]] Vertex vertex(std::size_t j) const {
    const Knot& a = knots_[j - 1];
    const Knot& b = knots_[j];
    const Knot& c = knots_[j + 1];
    const double left = (b.height - a.height) / (b.place - a.place);
    const double bend = ((c.height - b.height) / (c.place - b.place) - left) / (c.place - a.place);
    const double shift = -(left + bend * (b.place - a.place)) / (2 * bend);
    return {b.place + shift, b.height - bend * shift * shift, bend > 0 && std::isfinite(shift)};
  }

  [[nodiscard]] std::optional<double> beyond_an_end() const {
    const std::size_t last = knots_.size() - 1;
    const bool down = knots_[0].height == 0 && knots_[1].height > 0;
    if (!down && !(knots_[last].height == 0 && knots_[last - 1].height > 0)) return std::nullopt;
    const std::size_t inner = down ? 1 : last - 1;
    const double end = knots_[down ? 0 : last].place;
    const double gap = end - knots_[inner].place;
    const Vertex aim = vertex(inner);
    const double reach = aim.minimum ? (aim.place - end) / gap : infinity;
    const double place = end + gap * std::min(reach, k.most_reach);
    return place == end ? end + gap : place;
  }

  /// Into the dip whose parabola goes deepest.
  [[nodiscard]] std::optional<double> into_a_dip(double resolution) const {
    std::size_t dip = 0;
    double depth = -resolution;
    for (std::size_t j = 1; j + 1 < knots_.size(); ++j) {
      if (!(knots_[j].height < knots_[j - 1].height && knots_[j].height < knots_[j + 1].height)) continue;
      const Vertex aim = vertex(j);
      if (aim.minimum && aim.height < depth &&
          std::abs(aim.place - knots_[j].place) > k.least_step * (1 + std::abs(aim.place))) {
        dip = j;
        depth = aim.height;
      }
    }
    if (dip == 0) return std::nullopt;

    // As in Brent's method, the three lowest knots give the step if it stays within the dip.
    const double here = knots_[dip].place;
    const double below = here - knots_[dip - 1].place;
    const double above = knots_[dip + 1].place - here;
    double step = vertex(dip).place - here;
    for (const std::size_t side : {dip - 1, dip + 1}) {
      if (side == 0 || side + 1 == knots_.size()) continue;
      const double beyond = knots_[2 * side - dip].height;
      if (beyond >= knots_[2 * dip - side].height || beyond < knots_[side].height) continue;
      const Vertex aim = vertex(side);
      if (aim.minimum && aim.place > here - below && aim.place < here + above) step = aim.place - here;
    }
    // A far neighbour bends the parabola wrongly, and progress would crawl. So a lopsided dip is evened out.
    const double narrow = std::min(below, above);
    if (std::max(below, above) > k.lopsided * narrow && std::abs(step) < narrow)
      step = std::copysign(k.evening_step * narrow, above - below);
    if (here + step == here) return std::nullopt;
    return here + step;
  }

  [[nodiscard]] std::optional<double> into_a_gap() const {
    // The depth that counts as a gain follows the heights that are seen, so that the units of f do not
    // matter.
    const double gain = k.gain_share * typical_height();
    std::optional<double> best;
    double least = infinity;
    for (std::size_t j = 1; j < knots_.size(); ++j) {
      const double width = knots_[j].place - knots_[j - 1].place;
      const double difficulty =
          (std::sqrt(knots_[j - 1].height + gain) + std::sqrt(knots_[j].height + gain)) / width;
      if (!(difficulty < least) || !(gain > 0)) continue;
      least = difficulty;
      best = knots_[j - 1].place + width / 2;
    }
    return best;
  }

  double low_ = 0;
  double high_ = 0;
  std::vector<Knot> knots_;  // By place.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
