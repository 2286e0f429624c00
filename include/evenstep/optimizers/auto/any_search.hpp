#pragma once

#include <Eigen/Core>
#include <memory>
#include <optional>
#include <span>
#include <utility>

#include <evenstep/core/cloned.hpp>
#include <evenstep/optimizers/auto/search.hpp>

namespace evenstep::detail {

/// A search without its type, as a value.
class AnySearch {
 public:
  class Interface {
   public:
    virtual ~Interface() = default;
    [[nodiscard]] virtual std::unique_ptr<Interface> clone() const = 0;
    /// Equal for two searches of one type.
    [[nodiscard]] virtual const void* kind() const = 0;
    [[nodiscard]] virtual bool due(const Situation& situation) const = 0;
    virtual void start(const Situation& situation) = 0;
    virtual void propose(Matrix& points) const = 0;
    virtual void take(const Situation& situation, std::span<const Outcome> outcomes) = 0;
    virtual std::optional<Eigen::VectorXd> spare(const Situation& situation) = 0;
    virtual bool take_spare(const Situation& situation, const Eigen::VectorXd& proposal,
                            const Outcome& outcome) = 0;
    virtual void notice(const Sample& sample) = 0;
    [[nodiscard]] virtual SearchReport progress() const = 0;
    [[nodiscard]] virtual std::optional<Stencil> hand_over(const Situation& situation) const = 0;
    [[nodiscard]] virtual Snapshot snapshot() const = 0;
    [[nodiscard]] virtual Eigen::Index population() const = 0;
    [[nodiscard]] virtual Eigen::Index repeats() const = 0;
    virtual void state(Archive& archive) = 0;
  };

  template <Search S>
  static AnySearch of(const S& search) {
    return AnySearch(std::make_unique<Holder<S>>(search));
  }

  Interface* operator->() { return &*search_; }
  const Interface* operator->() const { return &*search_; }

 private:
  template <Search S>
  class Holder final : public Interface {
   public:
    explicit Holder(const S& search) : s_(search) {}
    [[nodiscard]] std::unique_ptr<Interface> clone() const override { return std::make_unique<Holder>(s_); }
    [[nodiscard]] const void* kind() const override {
      static char tag = 0;
      return &tag;
    }
    [[nodiscard]] bool due(const Situation& situation) const override { return s_.due(situation); }
    void start(const Situation& situation) override { s_.start(situation); }
    void propose(Matrix& points) const override { s_.propose(points); }
    void take(const Situation& situation, std::span<const Outcome> outcomes) override {
      s_.take(situation, outcomes);
    }
    std::optional<Eigen::VectorXd> spare(const Situation& situation) override { return s_.spare(situation); }
    bool take_spare(const Situation& situation, const Eigen::VectorXd& proposal,
                    const Outcome& outcome) override {
      return s_.take_spare(situation, proposal, outcome);
    }
    void notice(const Sample& sample) override { s_.notice(sample); }
    [[nodiscard]] SearchReport progress() const override { return s_.progress(); }
    [[nodiscard]] std::optional<Stencil> hand_over(const Situation& situation) const override {
      return s_.hand_over(situation);
    }
    [[nodiscard]] Snapshot snapshot() const override { return s_.snapshot(); }
    [[nodiscard]] Eigen::Index population() const override { return s_.population(); }
    [[nodiscard]] Eigen::Index repeats() const override { return s_.repeats(); }
    void state(Archive& archive) override { s_.state(archive); }

   private:
    S s_;
  };

  explicit AnySearch(std::unique_ptr<Interface> search) : search_(std::move(search)) {}

  Cloned<Interface> search_;
};

}  // namespace evenstep::detail
