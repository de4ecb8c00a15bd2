// Fills in a Definition for the public builders.
#include <algorithm>
#include <array>
#include <deque>
#include <memory_resource>

#include <linpoint/model.hpp>

#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

void insist_on_a_value(void* callable, void* object, void* handle, Args args, Reply& reply) {
  const Invoke& once = *static_cast<Invoke*>(callable);
  int tries = 0;
  do {
    once.run(once.callable, object, handle, args, reply);
  } while (reply.is_null() && ++tries < kEmptiesToBelieve);
}

/// Each batch adds to the one reply.
void insist_on_all(void* callable, void* object, void* handle, Args /*args*/, Reply& reply) {
  constexpr std::size_t kMoreThanWentIn = 100'000;  // A cyclic list must end too.
  static constexpr std::array<std::int64_t, 1> kMost{16};
  const Invoke& once = *static_cast<Invoke*>(callable);
  for (int empties = 0; empties < kEmptiesToBelieve && reply.items() < kMoreThanWentIn;) {
    const std::size_t before = reply.items();
    once.run(once.callable, object, handle, kMost, reply);
    empties = reply.items() == before ? empties + 1 : 0;
  }
}

/// Thieves need not see all that an owner holds, so an owner that can take does the draining.
std::optional<std::uint32_t> drainer(const Definition& subject) {
  const auto owned = std::ranges::find_if(subject.methods, [&](const Method& m) {
    return m.role == Role::take && !m.waits && !m.batch &&
           std::ranges::count(subject.owner_methods, m.name) != 0;
  });
  if (owned == subject.methods.end()) return subject.taker();
  return static_cast<std::uint32_t>(owned - subject.methods.begin());
}

/// If every empty result were excused, no loss would show. So the closing phase, when nothing else
/// runs, insists for a while and then believes the answer.
void add_drain(Definition& subject) {
  const std::optional<std::uint32_t> taker = drainer(subject);
  if (!taker || subject.methods[*taker].waits) return;
  const Method take = subject.methods[*taker];
  // On a deque, a stack's calls work at the back. The model has no drain for a batch from there.
  const bool at_back = subject.model_name == "deque" && take.name != "pop_front" &&
                       take.name.find("pop") != std::string::npos;
  if (at_back && take.batch) return;
  subject.methods.push_back({{.role = Role::drain, .batch = take.batch},
                             take.batch ? "drain_all"
                             : at_back  ? "drain_back"
                                        : "drain",
                             {},
                             true,
                             {take.batch ? insist_on_all : insist_on_a_value, keep(take.invoke)},
                             take.consumer});
}

/// The owner is the one producer. If only others add values, it is the one consumer.
void give_to_owner(Definition& subject) {
  const auto owned = [&](const Method& method) {
    return std::ranges::count(subject.owner_methods, method.name) != 0;
  };
  const auto adds = [&](bool by_owner) {
    return std::ranges::any_of(subject.methods, [&](const Method& m) {
      return m.role == Role::add && owned(m) == by_owner;
    });
  };
  const bool consumes = adds(false) && !adds(true);
  (consumes ? subject.most_consumers : subject.most_producers) = 1;
  for (Method& method : subject.methods) {
    method.consumer = owned(method) == consumes;
    method.either_side =
        !owned(method) && (method.role == Role::look || method.role == Role::unchecked);
  }
}

/// Settles what depends on several of a builder's calls, which may come in any order.
void complete(Definition& subject) {
  for (const Method& method : subject.methods) {
    // A key has to fit the type that it is passed as.
    if (method.keyed())
      subject.most_keys = std::min(subject.most_keys, static_cast<int>(method.domains[0].high));
  }
  subject.keys = std::min(subject.keys, subject.most_keys);
  if (const auto& named = subject.consumer_methods; !named.empty()) {
    for (Method& method : subject.methods)
      method.consumer = std::ranges::count(named, method.name) != 0;
  }
  if (!subject.owner_methods.empty()) give_to_owner(subject);
  std::vector<Value> unchecked;
  for (Method& method : subject.methods) {
    method.closing_only =
        std::ranges::count(subject.final_methods, std::pair(method.name, true)) != 0;
    if (method.role == Role::unchecked) unchecked.emplace_back(method.name);
  }
  if (!unchecked.empty())
    subject.params = with_member(subject.params, "unchecked", Value::array(unchecked));
  if (subject.excuses_empty()) add_drain(subject);
}

/// The model of a program, whose history is one call.
struct AnythingGoes {
  using State = int;
  State initial() const { return 0; }
  std::optional<State> step(State state, const Operation& /*operation*/) const { return state; }
};

/// The copy is never freed, and stays reachable so that a leak checker does not report it.
template <class T>
T* lasting_copy(const T& value) {
  static auto* const copies = new std::deque<T>;
  return &copies->emplace_back(value);
}

}  // namespace

void* callable_storage(std::size_t size, std::size_t alignment) {
  // Explore takes accesses to the program's own image for no business of the subject's.
  alignas(64) static std::array<char, 1 << 18> in_image;
  static auto* const storage =
      new std::pmr::monotonic_buffer_resource(in_image.data(), in_image.size());
  return storage->allocate(size, alignment);
}

struct DefinitionWriter::State {
  Definition definition;
  /// The subject made from `definition`, once there is one. Copies share this until they change, so
  /// that they register one subject between them.
  std::shared_ptr<const Definition*> registered = std::make_shared<const Definition*>();
};

DefinitionWriter::State* DefinitionWriter::start(std::string_view name, std::string_view model) {
  State* const state = lasting_copy(State());
  state->definition.name = name;
  state->definition.model_name = model;
  return state;
}

DefinitionWriter::DefinitionWriter(const DefinitionWriter& other)
    : state_(lasting_copy(*other.state_)) {}

DefinitionWriter& DefinitionWriter::operator=(const DefinitionWriter& other) {
  if (this != &other) *state_ = *other.state_;
  return *this;
}

Definition& DefinitionWriter::edit() {
  state_->registered = std::make_shared<const Definition*>();
  return state_->definition;
}

void DefinitionWriter::object(Create create, Destroy* destroy) {
  edit().create = create;
  edit().destroy = destroy;
}

void DefinitionWriter::handle(Attach attach, Destroy* detach) {
  edit().attach = attach;
  edit().detach = detach;
}

void DefinitionWriter::method(std::string_view name, Traits traits,
                              std::initializer_list<Domain> domains, bool has_result,
                              Invoke invoke) {
  const bool consumer = traits.role == Role::take || traits.role == Role::look;
  edit().methods.push_back({traits, std::string(name), domains, has_result, invoke, consumer,
                            traits.role == Role::unchecked});
}

void DefinitionWriter::custom(const UserModel* model) { edit().custom = model; }
const UserModel* DefinitionWriter::custom() const { return state_->definition.custom; }

void DefinitionWriter::param(std::string_view key, std::string_view json) {
  edit().params = with_member(state_->definition.params, key, Value::parse(json));
}

void DefinitionWriter::param(std::string_view key, std::int64_t number) {
  param(key, std::to_string(number));
}

void DefinitionWriter::threads(int least, int most) {
  edit().least_threads = least;
  edit().most_threads = most;
}

void DefinitionWriter::producers(int most) { edit().most_producers = most; }
void DefinitionWriter::consumers(int most) { edit().most_consumers = most; }
void DefinitionWriter::consumer_method(std::string_view name) {
  edit().consumer_methods.emplace_back(name);
}
void DefinitionWriter::owner_method(std::string_view name) {
  edit().owner_methods.emplace_back(name);
}
void DefinitionWriter::final_method(std::string_view name, bool only) {
  edit().final_methods.emplace_back(name, only);
}
void DefinitionWriter::keys(int most) {
  edit().keys = edit().most_keys = most;
  edit().declares_keys = true;
}
void DefinitionWriter::pointer_items() { edit().has_pointer_items = true; }
void DefinitionWriter::progress(Progress claim, std::string_view method) {
  edit().claims.emplace_back(method, claim);
}
void DefinitionWriter::fault(std::string_view description) { edit().fault = description; }

void DefinitionWriter::memory(std::string_view model) { edit().memory = model; }

void DefinitionWriter::program(Invoke body) {
  static const auto* const model = new ModelAdapter<AnythingGoes>({});
  edit().is_program = true;
  custom(model);
  threads(1, 1);
  object({[](void*) -> void* { return nullptr; }, nullptr}, [](void*) {});
  method("run", {Role::change}, {}, false, body);
}

void DefinitionWriter::baseline() { edit().baseline = true; }

void DefinitionWriter::unoptimized() { edit().optimized = false; }

Subject DefinitionWriter::finish() const {
  const Definition*& registered = *state_->registered;
  if (registered == nullptr) {
    Definition* const subject = lasting_copy(state_->definition);
    complete(*subject);
    registered_subjects().push_back(subject);
    registered = subject;
  }
  return Subject(registered);
}

}  // namespace linpoint::detail
