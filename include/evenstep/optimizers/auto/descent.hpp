#pragma once

#include <Eigen/Core>
#include <concepts>
#include <cstdint>
#include <optional>
#include <variant>

#include <evenstep/core/matrix.hpp>
#include <evenstep/core/space.hpp>
#include <evenstep/linalg/dense.hpp>
#include <evenstep/optimizers/auto/coordinate_search.hpp>
#include <evenstep/optimizers/auto/quasi_newton.hpp>
#include <evenstep/optimizers/auto/stencil.hpp>
#include <evenstep/optimizers/auto/trust_region.hpp>
#include <evenstep/shell/algorithm.hpp>
#include <evenstep/shell/termination.hpp>

namespace evenstep::detail {

/// One local search: a stencil, and then the method that suits what it shows.
template <Deferred = void>
class Descent {
 public:
  enum class Model { none, quadratic, gradient };

  /// `coordinates` allows a coordinate search, which goes before the model if the objective is separable.
  Descent(const Eigen::VectorXd& start, double radius, Eigen::Index batch, Model model, bool coordinates)
      : batch_(batch),
        model_(model),
        coordinates_(coordinates),
        stencil_(start, radius, batch),
        best_{start} {}

  void propose(Matrix& points) {
    if (!method_) return stencil_.propose(points);
    std::visit([&](const auto& method) { method.propose(points); }, *method_);
  }

  void update(const Space& space, const Matrix& points, const Ranking& ranking) {
    best_.keep_better(points.col(ranking[0]), ranking.best());
    evaluations_ += ranking.size();
    if (method_) {
      std::visit([&](auto& method) { method.update(ranking); }, *method_);
    } else {
      stencil_.update(ranking);
      if (stencil_.done() && !leave_vertices(space) && stencil_.informative()) choose_method(space);
    }
    if (const auto* search = as<CoordinateSearch>(); search && search->refuted() && model_ != Model::none) {
      start_over(model_, stencil_.radius() / 2);
    }
  }

  /// Goes on from the best point with a new stencil, and a model.
  void start_over(Model model, double radius) {
    model_ = model;
    coordinates_ = false;
    stencil_ = Stencil(best_.x, radius, batch_);
    method_.reset();
  }

  [[nodiscard]] bool done() const {
    if (!(best_.x.cwiseAbs().maxCoeff() < Termination::horizon)) return true;
    return method_ ? std::visit([](const auto& method) { return method.done(); }, *method_) : stencil_.done();
  }

  /// The slope at the best point over that at the start. It vanishes at a smooth minimum, but not at a kink.
  [[nodiscard]] double slope() const {
    return method_ ? std::visit([](const auto& method) { return method.slope(); }, *method_) : 1;
  }

  [[nodiscard]] const Sample& best() const { return best_; }
  [[nodiscard]] std::int64_t evaluations() const { return evaluations_; }

  [[nodiscard]] Snapshot snapshot() const {
    if (const auto* region = as<TrustRegion<>>()) return {best_.x, region->radius(), region->axis_ratio()};
    if (const auto* newton = as<QuasiNewton<>>()) return {best_.x, newton->radius()};
    return {best_.x, stencil_.radius()};
  }

  /// The method, if it is this one.
  template <Stateful Kind>
  [[nodiscard]] const Kind* as() const {
    return method_ ? std::get_if<Kind>(&*method_) : nullptr;
  }

  void state(const Space& space, Archive& archive) {
    bool chosen = method_.has_value();
    archive(model_, coordinates_, stencil_, best_, chosen);
    archive.counters(evaluations_);
    archive.check(model_ != Model::quadratic || space.dimension() <= TrustRegion<>::most_variables);
    if (archive.loading()) method_.reset();
    if (archive.loading() && chosen) choose_method(space);
    archive.check(chosen == method_.has_value());
    if (chosen) std::visit([&](auto& method) { archive(method); }, *method_);
  }

 private:
  using Method = std::variant<CoordinateSearch, TrustRegion<>, QuasiNewton<>>;

  /// A fold has no slope at its vertex, so a centre on a bound moves a little inside. Says whether it did.
  bool leave_vertices(const Space& space) {
    Eigen::VectorXd centre = stencil_.centre();
    for (Eigen::Index i = 0; i < centre.size(); ++i) {
      if (space.at_vertex(i, centre[i]))
        centre[i] += (centre[i] < space.lower[i] ? 0.5 : -0.5) * space.margin[i];
    }
    if (centre == stencil_.centre()) return false;
    stencil_ = Stencil(centre, stencil_.radius(), batch_);
    return true;
  }

  void choose_method(const Space& space) {
    if (coordinates_ && stencil_.separable()) {
      method_ = CoordinateSearch(space, stencil_, batch_);
    } else if (model_ == Model::quadratic) {
      method_ = TrustRegion<>(stencil_, batch_);
    } else if (model_ == Model::gradient) {
      method_ = QuasiNewton<>(stencil_, batch_);
    }
  }

  Eigen::Index batch_;
  Model model_;
  bool coordinates_;
  Stencil stencil_;
  Sample best_;
  std::optional<Method> method_;
  std::int64_t evaluations_ = 0;
};

}  // namespace evenstep::detail
