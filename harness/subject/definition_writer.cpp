// Fills in a Definition for the public builders.
#include <algorithm>
#include <array>
#include <deque>
#include <memory_resource>

#include <linpoint/model.hpp>

#include "harness/subject/registry.hpp"

namespace linpoint::detail {
namespace {

/// If every empty result were excused, no loss would show. So the closing phase, when nothing else
/// runs, insists for a while and then believes the answer.
void add_drain(Definition& subject) {
  const auto take = std::ranges::find(subject.methods, Role::take, &Method::role);
  if (take == subject.methods.end()) return;
  const auto insist = [](void* callable, void* object, void* handle, const std::int64_t* args,
                         Reply& reply) {
    const Invoke& once = *static_cast<Invoke*>(callable);
    int tries = 0;
    do {
      once.run(once.callable, object, handle, args, reply);
    } while (reply.is_null() && ++tries < 32);
  };
  const Invoke invoke{insist, keep(take->invoke)};
  subject.methods.push_back({"drain", Role::drain, {}, true, invoke, true});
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
  if (subject.params["spurious"] == true) add_drain(subject);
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

void DefinitionWriter::method(std::string_view name, Role role,
                              std::initializer_list<Domain> domains, bool has_result,
                              Invoke invoke) {
  const bool consumer = role == Role::take || role == Role::look;
  edit().methods.push_back({std::string(name), role, domains, has_result, invoke, consumer});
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
  method("run", Role::change, {}, false, body);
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
