#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include <evenstep/core/archive.hpp>
#include <evenstep/core/matrix.hpp>
#include <evenstep/core/vector_argument.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/incumbent.hpp>

namespace evenstep::detail {

/// The points that a user holds to be good, and when a search is to go on from one.
class Injections {
 public:
  /// A start that the user `guessed` is such a point too.
  Injections(const Incumbent& best, bool guessed)
      : challenger_(best.blank()), return_at_(guessed ? ReturnAt::stop : ReturnAt::never) {}

  void add(const VectorArgument& x, bool noisy) {
    for (Eigen::Index k = 0; k < (noisy ? noisy_repeats : 1); ++k) append_column(waiting_, x);
  }

  /// Notes a point that came through a run's options, and says whether it is new. A resumed run offers the
  /// same ones again.
  bool offer(const Eigen::VectorXd& x) {
    for (Eigen::Index i = 0; i < offered_.cols(); ++i) {
      if (std::equal(x.begin(), x.end(), offered_.col(i).data())) return false;
    }
    append_column(offered_, x);
    return true;
  }

  [[nodiscard]] ConstMatrixMap waiting() const { return {waiting_.data(), waiting_.rows(), waiting_.cols()}; }
  /// Whether a point has yet to be evaluated, or followed.
  [[nodiscard]] bool under_way() const { return leads_ || waiting_.cols() > 0; }

  [[nodiscard]] bool has_business() const {
    return leads_ || return_at_ != ReturnAt::never || challenger_.seen();
  }

  /// Makes the waiting points a batch.
  void hand_over(Batch& batch) {
    std::copy_n(waiting_.data(), waiting_.size(), batch.open(waiting_.cols()));
    waiting_.resize(0, 0);
  }

  /// The result has just moved, to an injected point or to another.
  void note_best(bool injected) { leads_ = injected; }

  /// Under noise, takes a finished batch of injected points, and keeps the one whose repeats are best on
  /// average.
  void average(Batch& batch, std::int64_t restart) {
    const Eigen::Index n = challenger_.x().size();
    for (Eigen::Index first = 0, end = 0; first < batch.size(); first = end) {
      const double* const x = batch.point(first);
      while (end < batch.size() && std::equal(x, x + n, batch.point(end))) ++end;
      Incumbent point = challenger_.blank();
      point.estimate(
          x, batch.outcomes().subspan(static_cast<std::size_t>(first), static_cast<std::size_t>(end - first)),
          restart);
      challenger_.adopt(point);
    }
    leads_ = true;
  }

  /// How the search stands after a batch of its own.
  struct Stand {
    bool noisy;
    bool stopped;
    bool restarted;
  };

  /// Under noise, once the search has an estimate of its own: makes the best injected point the result if it
  /// is better.
  void challenge(Incumbent& best) {
    leads_ = challenger_.usable() && best.adopt(challenger_);
    if (challenger_.usable()) challenger_ = best.blank();
  }

  /// How the search is to go on from the best point, if it is to. It has just had these values.
  std::optional<Approach> redirect(const Incumbent& best, const ConstVectorMap& values, const Stand& search) {
    if (leads_) {
      leads_ = false;
      return_at_ = ReturnAt::restart;
      return Approach::freely;
    }
    // A step that is too long for the well around a good point carries the search out of it, to end
    // elsewhere.
    const bool due = (search.stopped && return_at_ != ReturnAt::never) ||
                     (search.restarted && return_at_ == ReturnAt::restart);
    if (!due) return std::nullopt;
    return_at_ = ReturnAt::never;
    const bool strayed = !(values.array() <= best.value() + same_value * std::abs(best.value())).any();
    return strayed && best.usable() && !search.noisy ? std::optional(Approach::closely) : std::nullopt;
  }

  void state(Archive& archive) {
    points_state(archive);
    archive(challenger_, leads_, return_at_);
  }

  void load_version_1(Archive& archive, bool leads) {
    *this = Injections(challenger_, false);
    leads_ = leads;
    points_state(archive);
  }

 private:
  /// How often a point is evaluated under noise, so that one lucky draw does not move the search.
  static constexpr Eigen::Index noisy_repeats = 4;
  /// The relative difference within which a search has ended at the best value.
  static constexpr double same_value = 1e-9;

  /// When the search is next checked for having strayed: at its stop, or at a restart too.
  enum class ReturnAt { never, stop, restart };

  static void append_column(Matrix& points, const VectorArgument& x) {
    points.conservativeResize(x.size(), points.cols() + 1);
    std::copy_n(x.vector().data(), x.size(), points.col(points.cols() - 1).data());
  }

  void points_state(Archive& archive) {
    for (Matrix* points : {&waiting_, &offered_}) {
      archive.resizable(*points);
      archive.check(points->cols() == 0 || points->rows() == challenger_.x().size());
    }
  }

  Matrix waiting_;
  Matrix offered_;
  Incumbent challenger_;  // Under noise, the best injected point, until the search's next estimate.
  bool leads_ = false;    // The best point was injected, and the search has yet to follow it.
  ReturnAt return_at_;
};

}  // namespace evenstep::detail
