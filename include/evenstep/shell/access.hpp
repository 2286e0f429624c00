#pragma once

#include <Eigen/Core>
#include <span>
#include <string_view>

#include <evenstep/shell/shell.hpp>

namespace evenstep::detail {

/// What running and saving need of an optimizer, beyond its public interface.
struct Access {
  template <Algorithm A>
  static const Incumbent& best(const Shell<A>& shell) {
    return shell.best_;
  }

  template <Algorithm A>
  static Result result(const Shell<A>& shell, StopReason reason) {
    return shell.result(reason);
  }

  template <Algorithm A>
  static bool noisy(const Shell<A>& shell) {
    return shell.noisy();
  }

  template <Algorithm A>
  static bool has_free_variable(const Shell<A>& shell) {
    return shell.mapping_.has_free_variable();
  }

  template <Algorithm A>
  static void check_constraints_allowed(const Shell<A>& shell) {
    shell.check_constraints_allowed();
  }

  template <Algorithm A>
  static void check_injected(const Shell<A>& shell, const Eigen::VectorXd& x) {
    shell.check_injected(x);
  }

  template <Algorithm A>
  static void inject_once(Shell<A>& shell, const Eigen::VectorXd& x) {
    if (shell.injections_.offer(x)) shell.inject(x);
  }

  template <Algorithm A>
  static Sizes check_known(const Shell<A>& shell, std::span<const Evaluation> known) {
    return shell.check_known(known);
  }

  template <Algorithm A>
  static void observe_all(Shell<A>& shell, std::span<const Evaluation> known) {
    shell.observe_all(known);
  }

  template <Algorithm A>
  static Batch& batch(Shell<A>& shell) {
    return shell.batch_;
  }

  template <Algorithm A>
  static Bookmarks& bookmarks(Shell<A>& shell) {
    return shell.bookmarks_;
  }

  /// Tells the held outcomes of the next `count` points.
  template <Algorithm A>
  static void tell_held(Shell<A>& shell, Eigen::Index count) {
    shell.tell_held(count);
  }

  /// Tells the outcomes that an earlier run left held, wherever they are in the batch.
  template <Algorithm A>
  static void tell_all_held(Shell<A>& shell) {
    shell.tell_all_held();
  }

  /// Counts and uses an evaluation of this run that is no trial's.
  template <Algorithm A>
  static void count_stray(Shell<A>& shell, const Eigen::VectorXd& x, const Outcome& outcome) {
    shell.count_stray(x, outcome);
  }

  template <Algorithm A>
  static void state(Shell<A>& shell, Archive& archive, std::string_view label = {}) {
    shell.state(archive, label);
  }
};

}  // namespace evenstep::detail
