// Explains a violation in which a set or a map was wrong about which keys it has.
#pragma once

#include "checker/explain/narrator.hpp"
#include "checker/models/shared/key_use.hpp"

namespace linpoint::detail {

class KeyStory {
 public:
  struct Words {
    std::string_view object;  // "set"
    std::string_view add;     // "add"
    std::string_view added;   // "added"
    /// Whether an add that succeeds after another has returned is told as a second add. If not, it
    /// is told as the loss of the first.
    bool twice_in_turn = false;
  };

  KeyStory(const Semantics& model, const BoundHistory& history, const Witness& witness,
           KeyUses uses, Words words)
      : model_(model),
        history_(history),
        witness_(witness),
        say_(model, history, witness),
        uses_(std::move(uses)),
        words_(words) {}

  /// For a culprit that needs its key to be present or absent, where no value matters.
  Explanation wrong_presence() const;
  /// For a culprit that is an `empty` or a `size`.
  Explanation wrong_count() const;

 private:
  /// The other calls that leave the culprit's key so, and may come before the culprit.
  Indices leaving(KeyUse::Presence presence) const;
  /// The adds whose keys were there for the whole of the culprit's call, one for each such key.
  Indices lasting_adds() const;

  const Semantics& model_;
  const BoundHistory& history_;
  const Witness& witness_;
  Narrator say_;
  KeyUses uses_;
  Words words_;
};

}  // namespace linpoint::detail
