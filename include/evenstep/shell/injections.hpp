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
#include <evenstep/shell/batch.hpp>
#include <evenstep/shell/incumbent.hpp>

namespace evenstep::detail {

/// The points that a user holds to be good, and when a search is to go on from one.
class Injections {
 public:
  /// A start that the user `guessed` is such a point too.
  Injections(const Eigen::VectorXd& start, bool guessed) : challenger_(start), may_return_(guessed) {}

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

  /// Makes the waiting points a batch.
  void hand_over(Batch& batch) {
    std::copy_n(waiting_.data(), waiting_.size(), batch.open(waiting_.cols()));
    waiting_.resize(0, 0);
  }

  /// The result has just moved, to an injected point or to another.
  void note_best(bool injected) { leads_ = injected; }

  /// Under noise, takes a finished batch of injected points, and keeps the one whose repeats are best on
  /// average.
  void average(const Batch& batch, std::int64_t restart) {
    const Eigen::Index n = challenger_.x().size();
    const ConstMatrixMap constraints = batch.constraints();
    for (Eigen::Index first = 0, end = 0; first < batch.values().size(); first = end) {
      const double* const x = batch.points() + first * n;
      while (end < batch.values().size() && std::equal(x, x + n, batch.points() + end * n)) ++end;
      Incumbent point(challenger_.x());
      point.estimate(x, {batch.values().data() + first, end - first},
                     {constraints.data() + first * constraints.rows(), constraints.rows(), end - first},
                     restart);
      challenger_.adopt(point);
    }
    leads_ = true;
  }

  /// How the search stands after a batch of its own.
  struct Search {
    bool noisy;
    bool stopped;
    bool restarted;
  };

  /// The step with which the search is to go on from the best point, if it is to.
  std::optional<double> redirect(Incumbent& best, const Batch& batch, const Search& search) {
    bool follows = std::exchange(leads_, false);
    if (search.noisy) {
      follows = challenger_.usable() && best.adopt(std::exchange(challenger_, Incumbent(best.x())));
    }
    if (follows) {
      may_return_ = followed_ = true;
      return 1;
    }
    // A step that is too long for the well around a good point carries the search out of it, to end
    // elsewhere.
    const bool ended = search.stopped || (search.restarted && followed_);
    if (search.noisy || !ended || !std::exchange(may_return_, false) || !best.usable()) return std::nullopt;
    const double clearly_worse = best.value() + 1e-9 * std::abs(best.value());
    return (batch.values().array() <= clearly_worse).any() ? std::nullopt : std::optional(returning_step);
  }

  void state(Archive& archive) {
    points_state(archive);
    archive(challenger_, leads_, may_return_, followed_);
  }

  void load_version_1(Archive& archive, bool leads) {
    *this = Injections(challenger_.x(), false);
    leads_ = leads;
    points_state(archive);
  }

 private:
  /// How often a point is evaluated under noise, so that one lucky draw does not move the search.
  static constexpr Eigen::Index noisy_repeats = 4;
  /// In first steps. A step grows much more surely than it finds a narrow well.
  static constexpr double returning_step = 1e-4;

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
  bool leads_ = false;
  bool may_return_;
  bool followed_ = false;
};

}  // namespace evenstep::detail
