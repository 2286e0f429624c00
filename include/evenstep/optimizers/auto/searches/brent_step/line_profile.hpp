#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/limits.hpp>
#include <evenstep/optimizers/auto/models/median.hpp>
#include <evenstep/optimizers/auto/models/parabola.hpp>

#include <evenstep/core/hide_macros.inc>

namespace evenstep::detail {

/// Lengths are in first steps.
struct LineProfileConstants {
  /// It ends at this many knots, or at the next number if it has seen only one dip.
  double most_knots = 160;
  double most_smooth_knots = 40;
  /// A step beyond the last knot goes at most this many gaps.
  double most_reach = 4;
  /// The depth that counts as a gain, as a share of the median height. Less explores nearer to the best
  /// place.
  double gain_share = 0.01;
  /// A relative fall in height, and a relative step, that are more than rounding.
  double least_fall = 1e-9;
  double least_step = 1e-13;
  /// The interval is doubled, up to this many times, when its widest gap is below 1/(the next number·(dips +
  /// 1)) of it. It has then nothing more to show. A dip narrower than the last share of it is only rounding.
  double most_doublings = 3;
  double gaps_per_dip = 2;
  double least_dip = 1e-3;
  /// With several dips, an end that is within the first share of the interval from the best place moves out
  /// to the second.
  double near_end = 0.2;
  double far_end = 0.4;
  /// A rise or a fall must be more than this many errors of a value.
  double least_errors = 10;
};

/// Global search along one line by Brent-STEP (Baudiš and Pošík 2015): a parabolic step into any dip that
/// promises a gain, or else the middle of the gap in which a better point would need the least curvature.
class LineProfile {
 public:
  struct Interval {
    double low = -infinity;
    double high = infinity;
  };

  LineProfile() = default;
  /// The interval that is to be covered. It grows within the limits, where values fall toward an end or it
  /// has been seen well enough.
  LineProfile(const Interval& interval, const Interval& limits) : interval_(interval), limits_(limits) {}

  /// Heights are relative to that of the best place, which is 0. Returns whether this one is the new best.
  bool add(double place, double height) {
    const auto after =
        std::find_if(knots_.begin(), knots_.end(), [&](const Knot& knot) { return knot.place > place; });
    knots_.insert(after, {place, std::min(height, 1 / tiny)});
    ++added_;
    if (!(height < 0)) return false;
    for (Knot& knot : knots_) knot.height -= std::max(height, -1 / tiny);
    return true;
  }

  /// The place to try next, if any is left. The error is that of a value. Unless it `explores`, a line with
  /// one dip ends at the bottom of that.
  std::optional<double> next(double error, bool explores) {
    if (knots_.size() < 3 || added_ >= k.most_knots) return std::nullopt;
    if (const std::optional<double> place = beyond_an_end()) return place;
    if (const std::optional<double> place = into_a_dip(error)) return place;
    if (!explores && !rugged(error)) return std::nullopt;
    widen(error);
    if (knots_.front().place > interval_.low) return interval_.low;
    if (knots_.back().place < interval_.high) return interval_.high;
    if (!rugged(error) && added_ >= k.most_smooth_knots) return std::nullopt;
    return into_a_gap();
  }

  /// Whether it has more than one dip, beyond the errors of the values.
  [[nodiscard]] bool rugged(double error) const {
    const double least = k.least_fall * std::abs(knots_.front().height) + k.least_errors * error;
    bool rising = false;
    for (std::size_t j = 1; j < knots_.size(); ++j) {
      if (rising && knots_[j].height < knots_[j - 1].height - least) return true;
      rising = rising || knots_[j].height > knots_[j - 1].height + least;
    }
    return false;
  }

  /// From the best place to the nearest other.
  [[nodiscard]] double spacing() const {
    const double best = best_place();
    double least = infinity;
    for (const Knot& knot : knots_)
      least = knot.place == best ? least : std::min(least, std::abs(knot.place - best));
    return least;
  }

  [[nodiscard]] double typical_height() const {
    std::vector<double> heights;
    for (const Knot& knot : knots_) heights.push_back(knot.height);
    return upper_median(std::move(heights));
  }

  void state(Archive& archive) {
    archive(interval_.low, interval_.high, knots_);
    archive.check(!knots_.empty());
    archive(limits_.low, limits_.high, added_, doublings_);
    archive.check(limits_.low <= limits_.high);
  }

 private:
  static constexpr LineProfileConstants k{};

  struct Knot {
    double place = 0;
    double height = 0;

    void state(Archive& archive) { archive(place, height); }
  };

  [[nodiscard]] double best_place() const {
    return std::min_element(knots_.begin(), knots_.end(),
                            [](const Knot& a, const Knot& b) { return a.height < b.height; })
        ->place;
  }

  [[nodiscard]] bool is_dip(std::size_t j) const {
    return knots_[j].height < knots_[j - 1].height && knots_[j].height < knots_[j + 1].height;
  }

  void widen(double error) {
    auto& [low, high] = interval_;
    const double width = high - low;
    double widest_gap = 0;
    double dips = 0;
    for (std::size_t j = 1; j < knots_.size(); ++j) {
      widest_gap = std::max(widest_gap, knots_[j].place - knots_[j - 1].place);
      if (j + 1 < knots_.size() && is_dip(j) &&
          knots_[j + 1].place - knots_[j - 1].place > k.least_dip * width)
        ++dips;
    }
    const bool covered = knots_.front().place <= low && knots_.back().place >= high;
    if (covered && widest_gap * k.gaps_per_dip * (dips + 1) < width && doublings_ < k.most_doublings) {
      ++doublings_;
      interval_ = {low - width / 2, high + width / 2};
    } else if (rugged(error)) {
      const double best = best_place();
      if (best - low < k.near_end * width) low = best - k.far_end * width;
      if (high - best < k.near_end * width) high = best + k.far_end * width;
    }
    interval_ = {std::max(low, limits_.low), std::min(high, limits_.high)};
  }

  struct Vertex {
    double place;
    double height;
    bool minimum;
  };

  /// The vertex of the parabola through knot j and its neighbours.
  [[nodiscard]] Vertex vertex(std::size_t j) const {
    eigen_assert(j > 0 && j + 1 < knots_.size());
    const Knot& a = knots_[j - 1];
    const Knot& b = knots_[j];
    const Knot& c = knots_[j + 1];
    const Parabola parabola(a.place - b.place, a.height - b.height, c.place - b.place, c.height - b.height);
    const double shift = -parabola.slope / parabola.curvature;
    return {b.place + shift, b.height + parabola.slope * shift / 2,
            parabola.curvature > 0 && std::isfinite(shift)};
  }

  [[nodiscard]] std::optional<double> beyond_an_end() const {
    const std::size_t last = knots_.size() - 1;
    const bool down = knots_[0].height == 0 && knots_[1].height > 0;
    if (!down && !(knots_[last].height == 0 && knots_[last - 1].height > 0)) return std::nullopt;
    const std::size_t inner = down ? 1 : last - 1;
    const double end = knots_[down ? 0 : last].place;
    const double gap = end - knots_[inner].place;
    const Vertex parabola = vertex(inner);
    const double reach = parabola.minimum ? (parabola.place - end) / gap : infinity;
    const double place = end + gap * std::min(reach, k.most_reach);
    const double within = std::clamp(place == end ? end + gap : place, limits_.low, limits_.high);
    return within == end ? std::nullopt : std::optional(within);
  }

  /// Into the dip whose parabola goes deepest.
  [[nodiscard]] std::optional<double> into_a_dip(double resolution) const {
    std::size_t dip = 0;
    double depth = -resolution;
    for (std::size_t j = 1; j + 1 < knots_.size(); ++j) {
      if (!is_dip(j)) continue;
      const Vertex parabola = vertex(j);
      if (parabola.minimum && parabola.height < depth &&
          std::abs(parabola.place - knots_[j].place) > k.least_step * (1 + std::abs(parabola.place))) {
        dip = j;
        depth = parabola.height;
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
      const Vertex parabola = vertex(side);
      if (parabola.minimum && parabola.place > here - below && parabola.place < here + above)
        step = parabola.place - here;
    }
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

  Interval interval_;
  Interval limits_;
  double added_ = 0;
  double doublings_ = 0;
  std::vector<Knot> knots_;  // By place.
};

}  // namespace evenstep::detail

#include <evenstep/core/restore_macros.inc>
