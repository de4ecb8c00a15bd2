#include "checker/models/shared/neighbourhood.hpp"

#include <algorithm>

#include "checker/explain/seeds.hpp"

namespace linpoint::detail {
namespace {

/// Moves the members of `from` that satisfy `test` to the end of `to`.
template <class Test>
void move_if(std::vector<Index>& from, std::vector<Index>& to, Test test) {
  std::erase_if(from, [&](Index p) {
    if (!test(p)) return false;
    to.push_back(p);
    return true;
  });
}

class RegisterClosure {
 public:
  RegisterClosure(const Timeline& timeline, const Sources& sources, const Indices& seeds)
      : timeline_(timeline), sources_(sources), kept_(timeline, seeds) {}

  Witness close() {
    return kept_.close([&](Index p) {
      if (sources_.depends(p) && !keep_sources(p)) keep_story(p);
    });
  }

 private:
  /// An overwrite that takes effect only if some value comes before it, and need not.
  bool optional_update(Index p) const { return sources_.depends(p) && !kept_.completed(p); }

  /// Keeps what can have made the state that `p` saw. False if no overwrite can have.
  bool keep_sources(Index p) {
    std::vector<Index> visible;
    sources_.for_each_visible(p, kept_.end(), [&](Index other) {
      if (sources_.overwrites(other)) {
        visible.push_back(other);
      } else {
        kept_.keep(other);
      }
      return true;
    });
    std::vector<Index> chain = {p};
    for (std::size_t i = 0; i < chain.size(); ++i) {
      const Index reader = chain[i];
      if (i == 0 || optional_update(reader))
        move_if(visible, chain, [&](Index other) { return sources_.suits(other, reader); });
    }
    chain.erase(chain.begin());
    const std::vector<Index> found = founded(std::move(chain), p);
    for (const Index source : found) kept_.keep(source);
    return !found.empty();
  }

  /// `chain` without the optional updates that nothing in it can have enabled in the sight of `p`.
  std::vector<Index> founded(std::vector<Index> chain, Index p) const {
    const bool from_start = sources_.overwrite_before(p) == kNone;
    std::vector<Index> found;
    move_if(chain, found, [&](Index other) {
      return !optional_update(other) || (from_start && sources_.suits(kNone, other));
    });
    for (std::size_t i = 0; i < found.size() && !chain.empty(); ++i) {
      const Index source = found[i];
      move_if(chain, found, [&](Index other) { return sources_.suits(source, other); });
    }
    return found;
  }

  /// No write that `p` can have seen gives its value. Keeps an earlier write of that value, and an
  /// overwrite that hid it. Without them, it would look as if nobody had written the value. The
  /// initial value needs only the overwrite. Plain writes are best for both, since they bring no
  /// sources of their own.
  void keep_story(Index p) {
    const Index nearest = nearest_writer(timeline_, sources_, p);
    const bool written = nearest < p;
    Index hider = sources_.overwrite_before(p);
    if (hider == kNone || !(written || sources_.suits(kNone, p))) {
      if (nearest != kNone) kept_.keep(nearest);
      return;
    }

    const auto gives_value = [&](Index other) {
      return sources_.overwrites(other) && sources_.suits(other, p);
    };
    const Index write = latest_write_before(p, [](Index) { return true; });
    if (write != kNone && sources_.for_each_since(write, p, kept_.end(), std::not_fn(gives_value)))
      hider = write;
    if (written) {
      const Index writer = latest_write_before(hider, gives_value);
      kept_.keep(writer != kNone ? writer : nearest);
    }
    kept_.keep(hider);
  }

  template <class Test>
  Index latest_write_before(Index p, Test test) const {
    for (Index other = p; other-- > 0;) {
      if (sources_.role(other) == Sources::Role::blind_overwrite && timeline_.last[other] < p &&
          test(other))
        return other;
    }
    return kNone;
  }

  const Timeline& timeline_;
  const Sources& sources_;
  Closure kept_;
};

}  // namespace

Witness neighbourhood(const Timeline& timeline, const Sources& sources, const Indices& seeds) {
  return RegisterClosure(timeline, sources, seeds).close();
}

Index nearest_writer(const Timeline& timeline, const Sources& sources, Index p) {
  const auto writes = [&](Index other) {
    return sources.overwrites(other) && sources.suits(other, p);
  };
  for (Index other = p; other-- > 0;) {
    if (writes(other)) return other;
  }
  for (Index other = p + 1; other < timeline.size(); ++other) {
    if (writes(other)) return other;
  }
  return kNone;
}

}  // namespace linpoint::detail
